"""Each subject's tables are built here once, for the terminal, the page and the workbook.

A function that takes rows of a result accepts their amounts as numbers or as traced figures.
"""
