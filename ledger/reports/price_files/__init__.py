"""Proposed prices as a file that `import` reads."""
