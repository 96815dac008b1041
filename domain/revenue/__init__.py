"""These modules turn recorded figures into rates, statements, balances and caps."""
