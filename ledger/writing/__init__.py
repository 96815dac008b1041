"""This package plans each kind of write, and holds the one transaction that they all go through."""
