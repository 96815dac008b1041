"""Events, aggregates and the regulator's formulas. No I/O, clock or SQL."""
