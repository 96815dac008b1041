"""Defines `Ledger`, the one class behind both the command line and Python programs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ledger.service.accounts import Accounts
from ledger.service.ahead import Ahead
from ledger.service.auditing import Auditing
from ledger.service.lodging import Lodging
from ledger.service.pricing import Pricing
from ledger.service.recording import Recording

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from ledger.boundary.progress import ProgressTracker
    from ledger.service.customers import Customers


class Ledger(Recording, Accounts, Ahead, Pricing, Lodging, Auditing):
    """Opens the ledger at a path or URL: by default UNDERS_DB, or else unders.db here.

    Each method does what the command of its name does, and returns that command's JSON with figures
    as Decimal. A query takes `as_of`, a point in history, and `with_files`, files to treat as
    imported. Bad input raises InputError, and a faulty store StoreError.
    """

    @property
    def customers(self) -> Customers:
        from ledger.service.customers import Customers

        return Customers(self)


def for_command_line(
    db: str | None,
    track: ProgressTracker,
    ask: Callable[[Sequence[str]], bool] | None,
    processes: int,
) -> Ledger:
    """Opens a ledger that may show progress, ask questions and start processes."""
    ledger = Ledger(db)
    ledger._progress_tracker, ledger._ask_user_to_confirm, ledger._max_verify_processes = (
        track,
        ask,
        processes,
    )
    return ledger
