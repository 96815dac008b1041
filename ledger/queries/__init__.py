"""Each module here answers a query from a snapshot of the ledger."""
