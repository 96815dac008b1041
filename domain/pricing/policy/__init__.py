"""This package applies a distributor's own pricing rules, and tests whether prices keep them."""
