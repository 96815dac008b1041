"""Says whether a whole proposal complies, in a word and a sentence."""

from collections.abc import Sequence
from typing import NamedTuple

from domain.values.findings import Finding, errors
from domain.values.names import counted
from ledger.reports.subjects.compliance import Test


class Verdict(NamedTuple):
    headline: str
    detail: str


def overall_verdict(tests: Sequence[Test], findings: Sequence[Finding]) -> Verdict:
    """Says yes only if all is tested, and nothing is lacking or in doubt. It names no tariff."""
    of_all = f"of its {counted(len(tests), 'test')}"
    if breached := [test.kind.lower() for test in tests if test.passed is False]:
        kinds = "; ".join(dict.fromkeys(breached))
        return Verdict("No", f"It fails {len(breached)} {of_all} ({kinds}).")
    if untested := sum(test.passed is None for test in tests):
        return Verdict("Not yet known", f"{untested} {of_all} can't yet be made or decided.")
    if not tests or errors(findings):
        return Verdict("Not yet known", "The proposal still lacks figures, or has some to mend.")
    if doubts := sum(finding.is_doubt for finding in findings):
        doubted = counted(doubts, "figure")
        return Verdict("Not yet known", f"It passes each test, but has {doubted} in doubt.")
    kinds = "; ".join(dict.fromkeys(test.kind.lower() for test in tests))
    return Verdict("Yes", f"It passes every test ({kinds}).")
