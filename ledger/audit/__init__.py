"""Proof that a history is whole, and ways to hand it over."""
