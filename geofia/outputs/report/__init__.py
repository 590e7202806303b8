"""The report. Each chapter gives blocks of the content model."""
