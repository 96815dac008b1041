"""The ledger's methods return these types: each command's JSON, with figures as Decimal."""
