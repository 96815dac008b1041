"""These modules find what looks wrong, or is lacking, in books that have been recorded."""
