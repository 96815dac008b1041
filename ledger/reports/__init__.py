"""Tables and documents, and how they are written as a page or a workbook."""
