"""Sorting a table's rows by name and by year, for any analysis."""
