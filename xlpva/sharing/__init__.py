"""One workbook for a manager who has no add-in, and the audit of it."""
