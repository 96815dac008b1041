"""These modules go from caps to prices: side constraints, price caps, bills and quotes."""
