"""What looks wrong: doubts, a proposal's readiness, and printed tables."""
