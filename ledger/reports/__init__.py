"""A year's proposal as a workbook or a page."""
