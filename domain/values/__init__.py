"""This package holds the basic values: decimals, years, names, units,
traced figures and findings.
"""
