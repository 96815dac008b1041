"""What the ledger's methods return: the JSON of the same command, with figures as Decimal."""
