"""Times `propose` on the price list that `tariffs` is timed on."""

import csv
from functools import cache
from pathlib import Path

from bench.timing import Words, run_timed
from bench.versions import NAME, YEAR, Version


def from_own_prices(version: Version) -> Words:
    db = version.with_tariffs()
    return version.unders(
        db, "propose", NAME, YEAR, "--tilt", "Class 0=9%", "-o", _proposed_prices_path(db)
    )


def from_last_year(version: Version) -> Words:
    db = _ledger_with_volumes(version)
    return version.unders(db, "propose", NAME, YEAR, "-o", _proposed_prices_path(db))


def _proposed_prices_path(db: Path) -> Path:
    return db.with_name("proposed.csv")


@cache
def _ledger_with_volumes(version: Version) -> Path:
    """Makes a ledger with the same components, but with no prices yet for the last year."""
    prices, db = version.with_tariffs().with_name("tariffs.csv"), version.ledger(purpose="volumes")
    blank = dict.fromkeys(("duos", "dppc", "jsa", "metering"), "")
    with prices.open() as given, (volumes := db.with_name("volumes.csv")).open("w") as file:
        rows = csv.DictReader(given)
        writer = csv.DictWriter(file, rows.fieldnames or (), lineterminator="\n")
        writer.writeheader()
        writer.writerows(row | blank if row["year"] == YEAR else row for row in rows)
    run_timed(version.unders(db, "import", volumes))
    return db
