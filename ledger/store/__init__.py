"""This package is the database: its tables, transactions and hash chain."""
