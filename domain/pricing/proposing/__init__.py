"""This package proposes prices: where they start, how they are scaled, and how each is rounded."""
