"""This package holds the events, the aggregates that replay them,
and the books that formulas read.
"""
