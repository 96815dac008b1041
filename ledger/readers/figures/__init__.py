"""Reads tables of money and rates, whether their figures are by year or by month."""
