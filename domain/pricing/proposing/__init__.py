"""Proposed prices: where they start, how they are scaled, and which way each is rounded."""
