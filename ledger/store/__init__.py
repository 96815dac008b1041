"""The database: its tables, transactions and hash chain."""
