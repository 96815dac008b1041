"""This package proves that a history is whole, and exports and restores it."""
