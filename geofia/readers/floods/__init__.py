"""A module a model format, behind one table of formats."""
