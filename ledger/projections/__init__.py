"""Balances and caps, stored ready to read."""
