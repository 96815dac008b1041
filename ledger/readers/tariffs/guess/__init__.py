"""Proposes where the tables of tariffs lie, and what their rows and columns are."""
