"""What the labels of an AER-shaped table mean."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import filterfalse
from typing import NamedTuple

from domain.review import printed_rows as roles
from domain.review.printed_rows import ALLOWED, HALF_WACC, INTEREST, NEXT_WACC, TOTAL_REVENUE
from domain.values.figures import MONEY
from domain.values.items import ITEMS
from domain.values.names import fold, listed, nearest, quoted, tidy
from ledger.readers.words.accounts import ACCOUNT_NAMES_PATTERN, account_of_bare_label
from ledger.readers.words.notes import is_bare_total, is_memo, without_footnote_mark
from ledger.readers.words.patterns import lazy_pattern
from ledger.readers.words.statuses import is_status, without_status
from ledger.readers.words.units import is_unit

# These roles last only until a table's sums have been looked at.
MEMO = "memo"  # The row is passed over.
UNKNOWN = "unknown"
B_FACTOR = "annual_adjustments"  # It is a subtotal if its parts are printed, and else a term.
BEFORE_B = "allowed_revenue_before_b"

NO_AMOUNT = lazy_pattern(
    r"\b(?:cumulative|running total|variance|difference|[kmg](?:wh?|vah?)|volumes?|nuos)\b"
    r"|customer (?:numbers|count)|number of|^customers$"
    r"|^(?:plus |less )?gst\b|\bytd\b|year to date|(?:last|prior|previous) year"
)
_ASIDE_HEADINGS = lazy_pattern(
    r"\b(?:notes?|comments?|sources?|ref\w*|basis|formula|units?|code)\b"
)
_HAS_A_WORD = lazy_pattern(r"(?!minus|plus)\b[^\W\d]{3}|^[xb]$", re.IGNORECASE)
_FORMULA_TEXT = lazy_pattern(r"=|^\W*[a-z]{1,3} \(from|^[ivx]+$", re.IGNORECASE)
_EXPENDITURE_WORDS = lazy_pattern(r"payment|paid|expenditure|cost|avoided|transmission")
_NOT_A_LINE = lazy_pattern(
    r"%|\b(?:totals?|balance|net|interest|surplus|deficit|shortfall|margin)\b"
)
_FORMULA_MARKS = lazy_pattern(
    r"^(?:[-+=•*'\s]|\([A-Ea-e](?: ?(?:minus|plus|[-+–]) ?[A-E])*\)|[a-h]\) |[0-9]{1,2}[.)] )+"
)
_RECOVERY_WORDS = (
    r"(?:under|over)\W{0,3}(?:(?:and|or)\W)?(?:under|over)?\W{0,3}recover|\bunders?\W+overs?$"
)
_WACC = r"(?:wacc|cost of capital|rate of return|interest rate|rate of interest)"
_HALF_YEAR = r"(?:\bhalf|\bsemi|\b(?:six|6).month)"
_OTHER_WACC = r"(?:monthly|quarterly|(?:pre|post).?tax(?! .*vanilla))"
# These rows only mention a figure: `Change in allowed revenue` is not the cap.
_DERIVED_ROW = (
    r"^cumulative (?:under|over)"
    r"|^(?:change|movement|growth|increase|variance|difference)\b(?! in cpi)"
    r"|^cumulative (?:cpi|infl)"
    r"|^cpi ?(?:-|minus|less) ?x\b|% ?of\b|\bper (?:customer|[kmg]wh)|year.on.year|\byoy\b"
    r"|^(?:prior|previous|last) year'?s? (?:aar|tar|allow|revenue)"
    r"|^(?!cpi|inflation).*\b(?:variance|growth|headroom)\b|(?:revenue|tar|aar) (?:change|increase)"
)
# The first that matches wins, so the particular stands before the general.
_ROLE_PATTERNS = [
    (role, lazy_pattern(pattern))
    for role, pattern in (
        (MEMO, r"^of which\b"),
        (None, _DERIVED_ROW),
        (
            INTEREST,
            r"^(?:total |net )?interest(?: charged?| accrued| earned| for the year)?(?: ?\(.*\))?$",
        ),
        ("interest_on_opening", r"^interest\b(?! rate).*(?:opening|brought forward)"),
        ("interest_on_recovery", rf"^interest\b(?! rate).*(?:{_RECOVERY_WORDS}|recovery|years)"),
        (HALF_WACC, rf"{_WACC}.*{_HALF_YEAR}|{_HALF_YEAR}.*(?:{_WACC}|\brate\b)"),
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
        (B_FACTOR, r"^sum of .*\(b ?t?\)"),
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
            rf"|(?:{_RECOVERY_WORDS}).*(?:approved|adjustment$|true.up)|approved.*(?:{_RECOVERY_WORDS})",
        ),
        ("net_recovery", rf"^net\b.*(?:{_RECOVERY_WORDS}|recovery)"),
        ("recovery", _RECOVERY_WORDS),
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
        ("aar", r"smoothed|revenue requirement|\baart?\b|adjusted annual revenue|\(ar ?t?\)"),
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
_ACCOUNT_WORDS = lazy_pattern(
    rf"\b(?!nuos|network|total)(?:{ACCOUNT_NAMES_PATTERN}|metering)"
    r"(?: amounts?|(?<=proposal) charges?)?\b"
)
_SECTION_PATTERNS = [
    (role, lazy_pattern(pattern))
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
# These are suggested for a label that is not understood, and the manual lists them.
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
# A layout spells these roles as an analyst would.
_LAYOUT_NAME_OF_ROLE = {
    ALLOWED: "allowed_revenue",
    roles.WITH_B: "allowed_revenue_with_b",
    "opening": "opening_balance",
    "closing": "closing_balance",
}
_ROLE_BY_NAME = (
    {name: name for name, item in ITEMS.items() if item.unit == MONEY}
    | {role: role for role, _ in _ROLE_PATTERNS if role}
    | {spelling: role for role, spelling in _LAYOUT_NAME_OF_ROLE.items()}
    | {BEFORE_B: BEFORE_B}
)


class Label(NamedTuple):
    text: str
    group: str  # This is what a column to its left says of the line.
    others: list[str]  # These are the line's other texts, such as its unit or a note.

    @property
    def is_added(self) -> bool:
        return self.text.lstrip("'").startswith("+")


def bare(label: str) -> str:
    """Takes off the signs and letters that tie a row to its table's formulas."""
    return _FORMULA_MARKS.sub("", tidy(label)).rstrip(" =")


def _label_without_account_names(label: str) -> str:
    return " ".join(_ACCOUNT_WORDS.sub("", fold(label)).replace("()", "").split()).strip(" -:")


@lru_cache(maxsize=4096)
def role_of(label: str) -> str | None:
    """Gives the role that a row's label names.

    In `Incentive schemes: Opening offer`, the part before the colon decides.
    """
    text = fold(without_footnote_mark(without_status(bare(label))))
    if re.match(r"\W*\(b\)", fold(label)) and not re.search(_RECOVERY_WORDS, text):
        return ALLOWED
    for part in dict.fromkeys((text.partition(":")[0], text)):
        for role, pattern in _ROLE_PATTERNS:
            if pattern.search(part) or (
                role != "expenditure" and pattern.search(_label_without_account_names(part))
            ):
                return role
    return None


@lru_cache(maxsize=4096)
def section_of(title: str) -> str | None:
    """Gives the role that a title such as `Expenditure ($m)` lends to the rows under it."""
    text = _label_without_account_names(
        re.sub(r"\(.*?\)|\$.*", "", without_status(bare(title)))
    ).strip(" ,")
    return next((role for role, pattern in _SECTION_PATTERNS if pattern.fullmatch(text)), None)


def is_wordy(cell: str) -> bool:
    return bool(_HAS_A_WORD.search(cell.strip())) and not is_unit(cell)


def _may_be_label(heading: str, text: str) -> bool:
    is_aside = (
        _ASIDE_HEADINGS.fullmatch(heading)
        or is_status(text)
        or _FORMULA_TEXT.search(text.rstrip(" ="))
    )
    return len(text) > 1 and is_wordy(text) and not is_aside  # A lone B may only letter its row.


def _first_label_is_group_of_second(first: str, heading: str, second: str) -> bool:
    """Says whether the first of two labels is the second's group, as Costs or DUoS may be."""
    if _ASIDE_HEADINGS.search(heading) or account_of_bare_label(second):
        return False
    is_account = account_of_bare_label(first) and len(first.split()) == 1
    return bool(section_of(first) or is_account or (role_of(second) and not role_of(first)))


def label_among(cells: Sequence[tuple[str, str]]) -> Label:
    """Picks a line's label from its cells of text, each of which comes with its heading."""
    filled = [(fold(heading), tidy(cell)) for heading, cell in cells if cell.strip()]
    texts = [text for _, text in filled]
    named = [at for at, each in enumerate(filled) if _may_be_label(*each)]
    first = named[0] if named else next((at for at, t in enumerate(texts) if is_wordy(t)), 0)
    if named[1:] and _first_label_is_group_of_second(texts[first], *filled[named[1]]):
        label, group = texts.pop(named[1]), texts.pop(first)
        return Label(label, group, texts)
    marks = list(filter(_is_label_prefix, texts[:first]))
    others = [*filterfalse(_is_label_prefix, texts[:first]), *texts[first + 1 :]]
    return Label(" ".join(marks + texts[first : first + 1]), "", others)


def _is_label_prefix(text: str) -> bool:
    """A sign, a letter or a code that stands before a label is part of it."""
    return not is_unit(text) and (len(text) == 1 or not is_wordy(text))


def indent_of(cells: Sequence[str]) -> tuple[int, int]:
    """Measures how far a row's label is indented.

    A label is indented by standing in a later column, by spaces, or by a workbook's format.
    """
    at, cell = next(((at, cell) for at, cell in enumerate(cells) if is_wordy(cell)), (0, ""))
    return at, getattr(cell, "indent", 0) + len(cell) - len(cell.lstrip())


def _role_of_row_labelled_total(section: str | None, role_above: str) -> str | None:
    if section in ("incentive", "pass_through"):
        return section
    return TOTAL_REVENUE if role_above == "revenue" else ALLOWED


def role_in(label: str, section: str | None, role_above: str) -> str | None:
    """Gives a label's role within its section.

    A row under a title such as Expenditure may have any name.
    """
    role, text = role_of(label), fold(bare(label))
    if is_memo(label) or section == MEMO:
        return MEMO
    if is_bare_total(text) and role_above:
        return _role_of_row_labelled_total(section, role_above)
    if section == "revenue" and role == "expenditure" and not _EXPENDITURE_WORDS.search(text):
        return section
    if role is None and section and not (NO_AMOUNT.search(text) or _NOT_A_LINE.search(text)):
        return section
    return role or ("expenditure" if label.lstrip("'").startswith("+") else None)


def spelt(role: str | None) -> str | None:
    return _LAYOUT_NAME_OF_ROLE.get(role or "", role)


def parse_role(item: str) -> str | None:
    """Reads the item that a layout gives for a row.

    A layout may give a row's item by its name, or by any label that is understood.
    """
    return _ROLE_BY_NAME.get(fold(item).replace(" ", "_")) or (role_of(item) if item else None)


def not_understood(label: str) -> tuple[str, str]:
    """Gives the question to put to the user, and the likeliest answer."""
    known = {
        short: each for each in LABELS for short in (each, *re.split(r" \(|\)", each)) if short
    }
    words = re.findall(r"[^\W\d]{4,}", label)
    close = nearest(label, known) or [n for word in words for n in nearest(word, known, 0.75)]
    names = list(dict.fromkeys(known[each] for each in close))[:3]
    hint = (
        f"The nearest that are: {listed(map(quoted, names))}."
        if names
        else "The manual lists those that are."
    )
    question = f"{quoted(label)} has figures, but is not understood as a label. {hint}"
    return question, spelt(role_of(names[0])) or "" if names else "expenditure"
