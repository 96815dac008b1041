"""The tables of each subject. Each is built here once, for the terminal, page and workbook.

A function that takes rows of a result accepts their amounts as numbers or as traced figures.
"""
