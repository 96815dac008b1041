"""This package is where a caller meets the ledger: arguments, progress,
commands and output files.
"""
