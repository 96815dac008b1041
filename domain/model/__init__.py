"""Events, the aggregates that replay them, and the books that formulas read."""
