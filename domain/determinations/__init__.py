"""This package holds each determination's choice of formulas, as data."""
