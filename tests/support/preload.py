"""Loads, in the fork server, all that each forked process would otherwise load for itself."""

import gc
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support.commands import NAME, Unders, write

for module in ("ledger.store.postgres", "sqlalchemy.dialects.postgresql"):
    import_module(module)

# Unders imports most modules, and builds its validators and statements, on first use.
with TemporaryDirectory() as folder:
    unders = Unders(Path(folder, "unders.db"))
    unders(
        "import", write("2024-25,duos,aar,,,100", name=Path(folder, "a.csv")), "--distributor", NAME
    )
    unders("approve", NAME, "2024-25")
    unders("verify")
gc.freeze()  # A collection in a forked process would copy every page of memory that it looks at.
