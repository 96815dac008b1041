"""From caps to prices: side constraints, price caps and quotes."""
