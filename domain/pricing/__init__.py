"""This package tests tariffs and service prices, proposes prices, and bills customers."""
