"""The workbook's sheets, a subject to a module."""
