"""This package is where a caller meets the ledger: arguments, progress, cures and output files."""
