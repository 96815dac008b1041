"""A distributor's own rules for its prices: what each one asks, and whether prices keep it."""
