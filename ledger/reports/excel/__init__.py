"""Writes rows of traced figures as a workbook with live formulas."""
