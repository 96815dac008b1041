"""Each query, answered from a snapshot."""
