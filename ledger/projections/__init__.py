"""Projections are balances and caps that are stored ready to read."""
