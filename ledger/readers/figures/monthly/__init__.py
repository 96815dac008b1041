"""Reads billing reports, which give revenue or expenditure by month."""
