"""Writes a document as a workbook with live formulas."""
