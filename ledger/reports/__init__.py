"""This package builds tables and documents, and writes them as a page or a workbook."""
