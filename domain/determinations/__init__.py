"""Each determination's choice of formulas, as data."""
