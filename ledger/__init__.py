"""This package offers Unders to Python programs. Only the names in `__all__` are public."""

from domain.values.findings import InputError, StoreError, UndersError
from ledger.service.facade import Ledger

__all__ = ["InputError", "Ledger", "StoreError", "UndersError"]
