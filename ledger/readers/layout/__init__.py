"""A layout says what each block, row and column of a file is, and how that is known."""
