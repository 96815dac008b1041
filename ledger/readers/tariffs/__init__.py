"""Tariff files, with one component a row or one tariff a row."""
