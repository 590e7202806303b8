"""The assessment workbook, a module a kind of sheet."""
