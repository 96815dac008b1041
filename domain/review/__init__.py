"""These modules find what looks wrong, or is missing, in a distributor's books."""
