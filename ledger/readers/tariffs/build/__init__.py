"""Turns the facts of tables of tariffs into entries, in which prices meet their quantities."""
