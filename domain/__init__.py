"""The domain holds the events, aggregates and the regulator's formulas, with no I/O or clock."""
