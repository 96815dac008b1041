"""Times `propose` under 50 rules of every kind, against a plain one on the same price list."""

import shutil
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from bench.rows import NAME, SLOW, YEAR, Row, Work
from bench.sites import Site
from bench.timing import once

_HEADINGS = "measure,class,tariff,component,account,is,times,of,plus,unit"


def _policy_rows() -> Iterator[str]:
    """Gives the policy's rows.

    The first choose every tariff, so their work grows with the price list.
    """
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
def _ledger_with_policy(site: Site, components: int) -> Path:
    plain = site.with_tariffs(components)
    db, policy = (plain.with_name(f"policy-{components}.{ending}") for ending in ("db", "csv"))
    shutil.copy(plain, db)
    policy.write_text("\n".join([_HEADINGS, *_policy_rows()]))
    once(site.unders(db, "import", policy, "--distributor", NAME))
    return db


def _propose_under_policy(components: int) -> Work:
    label = f"`propose`, {components:,} components, 50 rules"
    return Work(
        label, lambda s: s.unders(_ledger_with_policy(s, components), "propose", NAME, YEAR)
    )


_PROPOSE_WITHOUT_POLICY = Work(
    "`propose`, 500 components", lambda s: s.unders(s.with_tariffs(500), "propose", NAME, YEAR)
)
_PROPOSE_500_COMPONENTS = _propose_under_policy(500)

ROWS = [
    Row(_PROPOSE_500_COMPONENTS, _PROPOSE_WITHOUT_POLICY, 3, SLOW),
    Row(_propose_under_policy(5000), _PROPOSE_500_COMPONENTS, 15, SLOW),
]
