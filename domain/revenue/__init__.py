"""From recorded figures to balances and caps: rates, the statement, the accounts and b."""
