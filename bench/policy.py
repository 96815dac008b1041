"""Times `propose` under 50 rules of every kind, against a plain one on the same price list."""

import shutil
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from bench.rows import FEW_ROUNDS, Row, Work
from bench.timing import run_timed
from bench.versions import NAME, YEAR, Version

_POLICY_CSV_HEADINGS = "measure,class,tariff,component,account,is,times,of,plus,unit"


def _policy_rows() -> Iterator[str]:
    """Gives the rules. The first few cover every tariff, so they grow with the price list."""
    yield "bill,,,,,at most,600%,last year,,"
    yield "price,,,,duos,at least,10%,last year,,"
    yield "price,,,,jsa,at most,900%,last year + CPI,,"
    for number in range(5):
        share = "exactly,19%" if number < 2 else "at most,21%"
        yield f"revenue,Class {number},,,dppc,{share},total,,"
    for number in range(14):
        tariff, first = f"Tariff {number}", 10 * number
        yield f"price,,{tariff},Part {first + 1},,exactly,1.1,{tariff} / Part {first + 3},,"
        yield f"price,,{tariff},Part {first},duos,at most,90%,{tariff} / Part {first + 2},-1,$/year"
        yield f"bill,Class 4,{tariff},,,at most,{90 + number}%,last year,,"


@cache
def _ledger_with_policy(version: Version, components: int) -> Path:
    plain = version.with_tariffs(components)
    db, policy = (plain.with_name(f"policy-{components}.{ending}") for ending in ("db", "csv"))
    shutil.copy(plain, db)
    policy.write_text("\n".join([_POLICY_CSV_HEADINGS, *_policy_rows()]))
    run_timed(version.unders(db, "import", policy, "--distributor", NAME))
    return db


def _propose_under_policy(components: int) -> Work:
    label = f"`propose`, {components:,} components, 50 rules"
    return Work(
        label, lambda v: v.unders(_ledger_with_policy(v, components), "propose", NAME, YEAR)
    )


_PROPOSE_WITHOUT_POLICY = Work(
    "`propose`, 500 components", lambda v: v.unders(v.with_tariffs(500), "propose", NAME, YEAR)
)
_PROPOSE_500_COMPONENTS = _propose_under_policy(500)

ROWS = [
    Row(_PROPOSE_500_COMPONENTS, _PROPOSE_WITHOUT_POLICY, 3, FEW_ROUNDS),
    Row(_propose_under_policy(5000), _PROPOSE_500_COMPONENTS, 15, FEW_ROUNDS),
]
