"""Reads network prices and quantities. `guess` finds their layout, and `build` makes entries."""
