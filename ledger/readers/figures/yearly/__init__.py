"""Reads tables of figures by year, such as the accounts that the AER prints."""
