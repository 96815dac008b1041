"""What the labels of an AER-shaped table mean."""

import re

from domain.review.printed_tables import ALLOWED, B_FACTOR, NEXT_WACC, TOTAL_REVENUE, Column
from domain.values.items import ACTUAL, DPPC, DUOS, ESTIMATE, FORECAST, JSA, METERING
from domain.values.names import fold, tidy
from ledger.readers.years import date_readings, read_year

NOT_APPLICABLE = ("", "n/a", "na", "n.a.")
_MARKERS = re.compile(
    r"^(?:[-+=•*'\s]|\([A-Ea-e](?: ?(?:minus|plus|[-+–]) ?[A-E])*\)|[0-9]{1,2}[.)] )+"
)
_RECOVERY = (
    r"(?:under|over)\W{0,3}(?:(?:and|or)\W)?(?:under|over)?\W{0,3}recover|\bunders?\W+overs?$"
)
_WACC = r"(?:wacc|cost of capital|rate of return|interest rate)"
# The first that matches wins, so the particular stands before the general.
_MEANINGS = [
    (role, re.compile(pattern))
    for role, pattern in (
        ("interest_on_opening", r"^interest\b.*(?:opening|brought forward)"),
        ("interest_on_recovery", rf"^interest\b.*(?:{_RECOVERY}|recovery|years)"),
        ("real_wacc", rf"^real\b.*{_WACC}"),
        (NEXT_WACC, rf"{_WACC}.*(?:\bt ?- ?1\b|following|next year)"),
        ("wacc", _WACC),
        ("opening", r"^opening|\bopening balance|brought forward|\bb/f\b"),
        ("closing", r"^closing|\bclosing balance|carried forward|\bc/f\b"),
        ("deliberate_under_recovery", r"deliberate|intentional"),
        ("unpaid_rolr", r"\brolr\b|^(?:less )?unpaid|retailer of last resort"),
        ("cross_boundary_revenue", r"cross.?boundary (?:revenue|income|receipts)"),
        ("subsidy", r"subsid(?:y|ies)(?! scheme| payment)"),
        (
            ALLOWED,
            r"allow(?:able|ed) revenue|revenue allow(?:ed|ance)|\btarm?\b|revenue cap"
            r"|total annual revenue",
        ),
        ("balancing", rf"balancing|\bb.factor|(?:{_RECOVERY}).*approved|approved.*(?:{_RECOVERY})"),
        ("net_recovery", rf"^net\b.*(?:{_RECOVERY}|recovery)"),
        ("recovery", _RECOVERY),
        (
            ALLOWED,
            r"^(?:less|total)\b.*(?:payments|expenditure|costs|charges paid)|related payments",
        ),
        ("bespoke", r"licen[cs]e fee|bespoke|levy true.up"),
        ("transitional", r"carry.?over|transitional|\bt.factor|order in council"),
        ("incentive", r"incentive|\b[fh].factor|\b(?:stpis|dmis|dmiam|csis|esis)\b"),
        ("pass_through", r"pass.?thr"),
        (B_FACTOR, r"annual adjustment"),
        ("aar", r"smoothed|revenue requirement|\baart?\b|adjusted annual revenue"),
        (TOTAL_REVENUE, r"^total revenue"),
        ("revenue", r"^(?:\w+ )?revenues?(?: (?:from|recovered|collected|received)\b| ?\(|$)"),
        ("adjustment", r"^(?:other )?adjustments?(?: ?\(.*\))?$"),
        (
            "expenditure",
            r"payments?\b|\bpaid\b|expenditure|tuos|tnsp|transmission|inter.?distributor|scheme|feed.in",
        ),
    )
]
_ACCOUNTS = {
    DUOS: re.compile(r"\bduos\b|distribution use of system"),
    DPPC: re.compile(r"\b(?:dppc|tuos)\b|designated pricing"),
    JSA: re.compile(r"\bjsa\b|jurisdictional"),
    METERING: re.compile(r"\bmetering\b"),
}
_STATUSES = {
    ACTUAL: re.compile(r"\bactuals?\b|\baudited\b|(?:^|[0-9] )\(?act\b\.?\)?$|^\(?a\)?$"),
    ESTIMATE: re.compile(r"\bestimate[ds]?\b|\best\b|\bexpected\b|^\(?e\)?$"),
    FORECAST: re.compile(r"\b(?:forecasts?|budget(?:ed)?|fcst|f'cast|projected)\b|^\(?f\)?$"),
}
_RELATIVE = re.compile(r"\bt(?: ?- ?([0-9]))?\b(?! ?\+)")
_AROUND_A_YEAR = re.compile(
    r"\(.*?\)|\b(?:year|regulatory|actuals?|estimated?|forecast|audited|nominal)\b|\$\S*|,"
)


def bare(label: str) -> str:
    """Without the signs and letters that tie a row to its table's formulas."""
    return _MARKERS.sub("", tidy(label)).rstrip(" =")


def role_of(label: str) -> str | None:
    """In `Incentive schemes: Opening offer`, the part before the colon decides."""
    text = fold(bare(label))
    if re.match(r"\W*\(b\)", fold(label)) and not re.search(_RECOVERY, text):
        return ALLOWED
    for part in dict.fromkeys((text.partition(":")[0], text)):
        for role, pattern in _MEANINGS:
            if pattern.search(part):
                return role
    return None


def accounts_named_in(text: str) -> set[str]:
    return {account for account, pattern in _ACCOUNTS.items() if pattern.search(fold(text))}


def status_in(text: str) -> str | None:
    """None unless it names just one."""
    found = {status for status, words in _STATUSES.items() if words.search(fold(text))}
    return found.pop() if len(found) == 1 else None


def is_status(cell: str) -> bool:
    rest = _AROUND_A_YEAR.sub("", fold(cell))
    return bool(status_in(cell)) and len(rest.split()) < 2 and not role_of(rest)


def is_note(label: str) -> bool:
    return bool(re.match(r"\W*(?:notes?|sources?|memo|check)\b", fold(label)))


def column_of(heading: str) -> Column | None:
    """None if the heading names no year. Raises ValueError if it names one unclearly."""
    text = fold(heading)
    if len(text) > 80:
        return None
    relative, rest = _RELATIVE.search(text), _RELATIVE.sub("", _AROUND_A_YEAR.sub("", text)).strip()
    rest = rest or "".join(re.findall(r"\(((?:fy ?)?[0-9]{4}(?:[-/][0-9h]+)?)\)", text))
    year = None
    if re.fullmatch(
        r"(?:fy|cy)? ?(?:19|20)[0-9]{2}(?: ?[-/ ] ?(?:[0-9]{2,4}|h1))?|fy ?[0-9]{2}", rest
    ) or date_readings(rest):
        year = read_year(rest)
    elif rest or not relative:
        return None
    given = bool(re.search("approved|fixed", text))
    back = int(relative[1] or 0) if relative else 0
    return Column(
        tidy(heading),
        year,
        back,
        status_in(text),
        given,
        "restarted" in text,
        "before the half" in text,
    )
