"""Each kind of write, and the one transaction that they all go through."""
