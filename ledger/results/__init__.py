"""The ledger's methods return these types. Each is a command's JSON, with figures as Decimal."""
