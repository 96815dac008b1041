"""Times `propose` on the price list that `tariffs` is timed on."""

import csv
from functools import cache
from pathlib import Path

from bench.sites import Site
from bench.timing import Words, once

NAME, YEAR = "Made-up network 0", "2024-25"


def from_own_prices(site: Site) -> Words:
    db = site.with_tariffs()
    return site.unders(db, "propose", NAME, YEAR, "--tilt", "Class 0=9%", "-o", _output_path(db))


def from_last_year(site: Site) -> Words:
    db = _ledger_with_volumes(site)
    return site.unders(db, "propose", NAME, YEAR, "-o", _output_path(db))


def _output_path(db: Path) -> Path:
    return db.with_name("proposed.csv")


@cache
def _ledger_with_volumes(site: Site) -> Path:
    """Makes a ledger with the same components, but with no prices yet for the last year."""
    prices, db = site.with_tariffs().with_name("tariffs.csv"), site.ledger(purpose="volumes")
    blank = dict.fromkeys(("duos", "dppc", "jsa", "metering"), "")
    with prices.open() as given, (volumes := db.with_name("volumes.csv")).open("w") as file:
        rows = csv.DictReader(given)
        writer = csv.DictWriter(file, rows.fieldnames or (), lineterminator="\n")
        writer.writeheader()
        writer.writerows(row | blank if row["year"] == YEAR else row for row in rows)
    once(site.unders(db, "import", volumes))
    return db
