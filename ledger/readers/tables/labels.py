"""What the labels of an AER-shaped table mean."""

import re
from functools import lru_cache

from domain.review.printed_rows import ALLOWED, B_FACTOR, INTEREST, NEXT_WACC, TOTAL_REVENUE
from domain.values.items import ACTUAL, DPPC, DUOS, ESTIMATE, FORECAST, JSA, METERING
from domain.values.names import fold, listed, nearest, quoted, tidy

NOT_APPLICABLE = ("", "n/a", "na", "n.a.")
MEMO = "memo"  # the role of a row that is passed over
_MARKERS = re.compile(
    r"^(?:[-+=•*'\s]|\([A-Ea-e](?: ?(?:minus|plus|[-+–]) ?[A-E])*\)|[0-9]{1,2}[.)] )+"
)
_RECOVERY = (
    r"(?:under|over)\W{0,3}(?:(?:and|or)\W)?(?:under|over)?\W{0,3}recover|\bunders?\W+overs?$"
)
_WACC = r"(?:wacc|cost of capital|rate of return|interest rate)"
_OTHER_WACC = r"(?:\bhalf|semi|monthly|quarterly|(?:pre|post).?tax(?! .*vanilla))"
# Rows that only mention a figure: `Change in allowed revenue` is no cap.
_WORKED_OUT = (
    r"^cumulative (?:under|over)"
    r"|^(?:change|movement|growth|increase|variance|difference)\b(?! in cpi)"
    r"|^cumulative (?:cpi|infl)"
    r"|^cpi ?(?:-|minus|less) ?x\b|% ?of\b|\bper (?:customer|[kmg]wh)|year.on.year|\byoy\b"
    r"|^(?:prior|previous|last) year'?s? (?:aar|tar|allow|revenue)"
    r"|^(?!cpi|inflation).*\b(?:variance|growth|headroom)\b|(?:revenue|tar|aar) (?:change|increase)"
)
# The first that matches wins, so the particular stands before the general.
_MEANINGS = [
    (role, re.compile(pattern))
    for role, pattern in (
        (MEMO, r"^of which\b"),
        (None, _WORKED_OUT),
        (
            INTEREST,
            r"^(?:total |net )?interest(?: charged?| accrued| earned| for the year)?(?: ?\(.*\))?$",
        ),
        ("interest_on_opening", r"^interest\b.*(?:opening|brought forward)"),
        ("interest_on_recovery", rf"^interest\b.*(?:{_RECOVERY}|recovery|years)"),
        (None, rf"{_WACC}.*{_OTHER_WACC}|{_OTHER_WACC}.*{_WACC}"),
        ("real_wacc", rf"^(?!.*nominal)(?:.*\breal\b.*{_WACC}|.*{_WACC}.*\breal\b)"),
        (NEXT_WACC, rf"{_WACC}.*(?:\bt ?- ?1\b|following|next year)"),
        ("wacc", _WACC),
        ("x_factor", r"^(?:real |updated |annual )?x.?factors?\b|^x ?t?(?: ?\(.*\))?$"),
        ("s_factor", r"^s.factor\b(?!.*(?:\$|revenue|amount|reward))"),
        (
            "cpi_change",
            r"^(?:annual |change in |[δ∆] ?|delta )?(?:cpi ?t?|inflation|consumer price index)"
            r"(?: change| rate| growth| increase| escalation| movement| inflation| index)?"
            r"(?: ?[-(,%].*)?$",
        ),
        ("opening", r"^opening|\bopening balance|brought forward|\bb/f\b"),
        ("closing", r"^closing|\bclosing balance|carried forward|\bc/f\b"),
        ("deliberate_under_recovery", r"deliberate|intentional"),
        ("unpaid_rolr", r"\brolr\b|^(?:less )?unpaid|retailer of last resort"),
        ("cross_boundary_revenue", r"cross.?boundary (?:revenue|income|receipts)"),
        ("subsidy", r"subsid(?:y|ies)(?! scheme| payment)"),
        (
            ALLOWED,
            r"allow(?:able|ed) revenue|revenue allow(?:ed|ance)|\btarm?\b|revenue cap"
            r"|total annual revenue|total to recover|^(?:target|required|maximum) revenue"
            r"|revenue (?:target|to recover)",
        ),
        (
            "balancing",
            rf"balancing|\bb.factor|^b ?t?$"
            rf"|(?:{_RECOVERY}).*(?:approved|adjustment$|true.up)|approved.*(?:{_RECOVERY})",
        ),
        ("net_recovery", rf"^net\b.*(?:{_RECOVERY}|recovery)"),
        ("recovery", _RECOVERY),
        (
            ALLOWED,
            r"^(?:less|total)\b.*(?:payments|expenditure|costs|charges paid)|related payments",
        ),
        (
            "licence_fee",
            r"^(?!.*(?:recover|true.up|last|prior|t ?- ?1)).*licen[cs]e fees? pa(?:id|y)",
        ),
        ("bespoke", r"licen[cs]e fee|bespoke|levy true.up|^a.factor"),
        ("transitional", r"carry.?over|transitional|\bt.factor|order in council"),
        ("incentive", r"incentive|\b[fhis].factor|\b(?:stpis|dmis|dmiam?|csis|esis)\b"),
        ("pass_through", r"pass.?thr|^c.factor"),
        (B_FACTOR, r"annual adjustment"),
        ("aar", r"smoothed|revenue requirement|\baart?\b|adjusted annual revenue"),
        (TOTAL_REVENUE, r"^total revenue"),
        (
            "revenue",
            r"^(?!average|deferred|excess|unit)(?:\w+ )?(?:revenues?|billings?)"
            r"(?: (?:from|recovered|collected|received|billed)\b| ?[-(:,]|$)",
        ),
        (None, r"\b(?:revenues?|income|receipts)\b"),
        ("adjustment", r"^(?:other )?adjustments?(?: ?\(.*\))?$"),
        (
            "expenditure",
            r"payments?\b|\bpaid\b|expenditure|tuos|tnsp|transmission|inter.?distributor|scheme"
            r"|feed.in|\b(?:[pt]?fit|aemo|transgrid|powerlink|electranet|roadmap|solar bonus)\b"
            r"|climate change fund",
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
AROUND_A_YEAR = re.compile(
    r"\(.*?\)|\b(?:year|regulatory|actuals?|estimated?|forecast|audited|nominal|budget|projected"
    r"|approved|est|fcst)\b\.?|\$\S*|,"
)
_STATUS_WORDS = re.compile(
    r"[-–,:(]? ?\b(?:actuals?|audited|estimate[ds]?|forecasts?|budget(?:ed)?|projected)\b\)?",
    re.IGNORECASE,
)
_ACCOUNT_WORDS = re.compile(
    r"\b(?:duos|dppc|tuos|jsa|metering|jurisdictional(?: schemes?)?(?: amounts?)?"
    r"|distribution use of system|designated pricing proposal charges?)\b"
)
_SECTIONS = [
    (role, re.compile(pattern))
    for role, pattern in (
        ("revenue", r"(?:revenues?|income|billings?)(?: (?:by|from) .*| billed| recovered)?"),
        (
            "expenditure",
            r"(?:less )?(?:transmission |schemes? |related )?"
            r"(?:expenditure|expenses|costs?|payments)(?: (?:by|to) .*)?",
        ),
        ("incentive", r"incentives?(?: schemes?)?(?: amounts?| adjustments)?|i.factor"),
        ("pass_through", r"(?:approved )?(?:cost )?pass.?throughs?(?: amounts?)?|c.factor"),
        (MEMO, r"memo(?: items?|randum)?|checks?|workings?|notes?|for information(?: only)?"),
    )
]
# One label for each meaning, and some that are common. The manual lists them.
LABELS = (
    *("CPI", "X factor", "S factor", "Nominal WACC", "Real WACC"),
    *("Adjusted annual revenue (AAR)", "Incentive schemes", "STPIS", "DMIS", "DMIAM", "CSIS"),
    *("Cost pass-through", "Transitional amounts", "Bespoke adjustment", "Licence fee recovery"),
    *("Licence fee paid", "Balancing adjustment", "B factor", "Total allowable revenue"),
    *("Revenue", "Cross-boundary revenue", "Subsidy", "Deliberate under-recovery"),
    *("Unpaid network charges (ROLR)", "Total revenue", "Expenditure", "Total expenditure"),
    *("Opening balance", "Adjustment", "Under/over recovery", "Net under/over recovery"),
    *("Interest", "Interest on opening balance", "Interest on under/over recovery"),
    "Closing balance",
)


def bare(label: str) -> str:
    """Without the signs and letters that tie a row to its table's formulas."""
    return _MARKERS.sub("", tidy(label)).rstrip(" =")


def without_status(label: str) -> str:
    return tidy(_STATUS_WORDS.sub(" ", label)).strip(" -–:")


def _plain(label: str) -> str:
    return " ".join(_ACCOUNT_WORDS.sub("", fold(label)).replace("()", "").split()).strip(" -:")


@lru_cache(maxsize=4096)
def role_of(label: str) -> str | None:
    """In `Incentive schemes: Opening offer`, the part before the colon decides."""
    text = fold(without_status(bare(label)))
    if re.match(r"\W*\(b\)", fold(label)) and not re.search(_RECOVERY, text):
        return ALLOWED
    for part in dict.fromkeys((text.partition(":")[0], text)):
        for role, pattern in _MEANINGS:
            if pattern.search(part) or (role != "expenditure" and pattern.search(_plain(part))):
                return role
    return None


def section_of(title: str) -> str | None:
    """The role that a title such as `Expenditure ($m)` gives to the rows under it."""
    text = _plain(re.sub(r"\(.*?\)|\$.*", "", without_status(bare(title)))).strip(" ,")
    return next((role for role, pattern in _SECTIONS if pattern.fullmatch(text)), None)


def not_understood(label: str) -> str:
    known = {
        short: each for each in LABELS for short in (each, *re.split(r" \(|\)", each)) if short
    }
    words = re.findall(r"[^\W\d]{4,}", label)
    close = nearest(label, known) or [n for word in words for n in nearest(word, known, 0.75)]
    names = list(dict.fromkeys(quoted(known[each]) for each in close))[:3]
    return (
        "It has figures, but its label is not understood. "
        + (
            f"The nearest that are: {listed(names)}."
            if names
            else "The manual lists those that are."
        )
        + " For a line of your own, start with its kind, as in Expenditure: or Incentive:. To "
        "pass over the row, start it with Memo."
    )


def accounts_named_in(text: str) -> set[str]:
    return {account for account, pattern in _ACCOUNTS.items() if pattern.search(fold(text))}


def status_in(text: str) -> str | None:
    """None unless it names just one."""
    found = {status for status, words in _STATUSES.items() if words.search(fold(text))}
    return found.pop() if len(found) == 1 else None


def is_status(cell: str) -> bool:
    rest = AROUND_A_YEAR.sub("", fold(cell))
    return bool(status_in(cell)) and len(rest.split()) < 2 and not role_of(rest)


def is_note(label: str) -> bool:
    return bool(re.match(r"\W*(?:notes?|sources?|memo|checks?)\b", fold(label)))
