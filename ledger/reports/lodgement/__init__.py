"""This package lodges a proposal: its versions, what changed between them, and its public copy."""
