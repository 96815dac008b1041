"""These modules answer the queries, each from a snapshot of the ledger."""
