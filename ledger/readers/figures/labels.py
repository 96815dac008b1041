"""Reads the label of a row in an AER-shaped table, and gives its role: what the row means."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import filterfalse
from typing import NamedTuple

from domain.review import printed_rows as roles
from domain.review.printed_rows import ALLOWED, TOTAL_REVENUE
from domain.values.figures import MONEY
from domain.values.items import ITEMS
from domain.values.names import fold, nearest, tidy
from ledger.readers.layout.model import Part
from ledger.readers.words.accounts import ACCOUNT_NAMES_PATTERN, account_of_bare_label
from ledger.readers.words.notes import is_bare_total, is_memo, without_footnote_mark
from ledger.readers.words.patterns import lazy_pattern
from ledger.readers.words.statuses import is_status, without_status
from ledger.readers.words.units import is_unit

# These roles are used only while a table is being read. No row has one when it is recorded.
MEMO = "memo"  # The row is passed over.
UNKNOWN = "unknown"
B_FACTOR = "annual_adjustments"  # The row is a subtotal if its parts are printed, or else bespoke.
ALLOWED_BEFORE_B = "allowed_revenue_before_b"

NOT_AN_AMOUNT_PATTERN = lazy_pattern(
    r"\b(?:cumulative|running total|variance|difference|[kmg](?:wh?|vah?)|volumes?|nuos)\b"
    r"|customer (?:numbers|count)|number of|^customers$"
    r"|^(?:plus |less )?gst\b|\bytd\b|year to date|(?:last|prior|previous) year"
)
_NOTE_OR_UNIT_HEADING_PATTERN = lazy_pattern(
    r"\b(?:notes?|comments?|sources?|ref\w*|basis|formula|units?|code)\b"
)
_THREE_LETTERS_OR_LONE_X_OR_B_PATTERN = lazy_pattern(
    r"(?!minus|plus)\b[^\W\d]{3}|^[xb]$", re.IGNORECASE
)
_FORMULA_OR_ROMAN_NUMERAL_PATTERN = lazy_pattern(r"=|^\W*[a-z]{1,3} \(from|^[ivx]+$", re.IGNORECASE)
_EXPENDITURE_PATTERN = lazy_pattern(r"payment|paid|expenditure|cost|avoided|transmission")
_DERIVED_FIGURE_LABEL_PATTERN = lazy_pattern(
    r"%|\b(?:totals?|balance|net|interest|surplus|deficit|shortfall|margin)\b"
)
_LEADING_SIGNS_AND_NUMBERING_PATTERN = lazy_pattern(
    r"^(?:[-+=•*'\s]|\([A-Ea-e](?: ?(?:minus|plus|[-+–]) ?[A-E])*\)|[a-h]\) |[0-9]{1,2}[.)] )+"
)
_RECOVERY_REGEX = (
    r"(?:under|over)\W{0,3}(?:(?:and|or)\W)?(?:under|over)?\W{0,3}recover|\bunders?\W+overs?$"
)
_WACC_REGEX = r"(?:wacc|cost of capital|rate of return|interest rate|rate of interest)"
_HALF_YEAR_REGEX = r"(?:\bhalf|\bsemi|\b(?:six|6).month)"
_WORDS_FOR_WRONG_KIND_OF_WACC_REGEX = r"(?:monthly|quarterly|(?:pre|post).?tax(?! .*vanilla))"
# These rows only mention a figure: `Change in allowed revenue` is not the cap.
_COMPARISON_ROW_REGEX = (
    r"^cumulative (?:under|over|cpi|infl)"
    r"|^(?:change|movement|growth|increase|variance|difference)\b(?! in cpi)"
    r"|^cpi ?(?:-|minus|less) ?x\b|% ?of\b|\bper (?:customer|[kmg]wh)|year.on.year|\byoy\b"
    r"|^(?:prior|previous|last) year'?s? (?:aar|tar|allow|revenue)"
    r"|^(?!cpi|inflation).*\b(?:variance|growth|headroom)\b|(?:revenue|tar|aar) (?:change|increase)"
)
# The first match wins, so particular patterns come before general ones. None means no role.
_ROLE_PATTERNS = [
    (role, lazy_pattern(pattern))
    for role, pattern in (
        (MEMO, r"^of which\b"),
        (None, _COMPARISON_ROW_REGEX),
        (
            roles.INTEREST,
            r"^(?:total |net )?interest(?: charged?| accrued| earned| for the year)?(?: ?\(.*\))?$",
        ),
        (roles.INTEREST_ON_OPENING, r"^interest\b(?! rate).*(?:opening|brought forward)"),
        (
            roles.INTEREST_ON_RECOVERY,
            rf"^interest\b(?! rate).*(?:{_RECOVERY_REGEX}|recovery|years)",
        ),
        (
            roles.HALF_WACC,
            rf"{_WACC_REGEX}.*{_HALF_YEAR_REGEX}|{_HALF_YEAR_REGEX}.*(?:{_WACC_REGEX}|\brate\b)",
        ),
        (
            None,
            rf"{_WACC_REGEX}.*{_WORDS_FOR_WRONG_KIND_OF_WACC_REGEX}"
            rf"|{_WORDS_FOR_WRONG_KIND_OF_WACC_REGEX}.*{_WACC_REGEX}",
        ),
        ("real_wacc", rf"^(?!.*nominal)(?:.*\breal\b.*{_WACC_REGEX}|.*{_WACC_REGEX}.*\breal\b)"),
        (roles.NEXT_WACC, rf"{_WACC_REGEX}.*(?:\bt ?- ?1\b|following|next year)"),
        ("wacc", _WACC_REGEX),
        ("x_factor", r"^(?:real |updated |annual )?x.?factors?\b|^x ?t?(?: ?\(.*\))?$"),
        ("s_factor", r"^s.factor\b(?!.*(?:\$|revenue|amount|reward))"),
        (
            "cpi_change",
            r"^(?:annual |change in |[δ∆] ?|delta )?(?:cpi ?t?|inflation|consumer price index)"
            r"(?: change| rate| growth| increase| escalation| movement| inflation| index)?"
            r"(?: ?[-(,%].*)?$",
        ),
        (B_FACTOR, r"^sum of .*\(b ?t?\)"),
        (roles.OPENING, r"^opening|\bopening balance|brought forward|\bb/f\b"),
        (roles.CLOSING, r"^closing|\bclosing balance|carried forward|\bc/f\b"),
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
            rf"|(?:{_RECOVERY_REGEX}).*(?:approved|adjustment$|true.up)"
            rf"|approved.*(?:{_RECOVERY_REGEX})",
        ),
        (roles.NET_RECOVERY, rf"^net\b.*(?:{_RECOVERY_REGEX}|recovery)"),
        (roles.RECOVERY, _RECOVERY_REGEX),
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
_ACCOUNT_NAME_PATTERN = lazy_pattern(
    rf"\b(?!nuos|network|total)(?:{ACCOUNT_NAMES_PATTERN}|metering)"
    r"(?: amounts?|(?<=proposal) charges?)?\b"
)
_SUBHEADING_PATTERNS_BY_ROLE = [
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
# A test checks that the manual lists these labels.
SUGGESTED_LABELS = (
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
_ROLE_BY_LAYOUT_NAME = (
    {name: name for name, item in ITEMS.items() if item.unit == MONEY}
    | {role: role for role, _ in _ROLE_PATTERNS if role}
    | {role: role for role in (roles.ALLOWED_WITH_B, ALLOWED_BEFORE_B)}
    | {"allowed": ALLOWED}
)


class Label(NamedTuple):
    text: str
    group: str  # A column to the left may put the line in a group, such as Costs or DUoS.
    others: list[str]  # The line's other texts may be its unit, its status or a note.


def starts_with_plus(label: str) -> bool:
    """Excel needs an apostrophe before a + that starts no formula, and a CSV may keep it."""
    return label.lstrip("'").startswith("+")


def starts_with_subtotal(label: str) -> bool:
    return bool(re.match("sub.?total", fold(label)))


def without_formula_marks(label: str) -> str:
    """Takes off the signs and letters that tie a row to its table's formulas, such as + or (A)."""
    return _LEADING_SIGNS_AND_NUMBERING_PATTERN.sub("", tidy(label)).rstrip(" =")


def _without_account_names(label: str) -> str:
    return tidy(_ACCOUNT_NAME_PATTERN.sub("", fold(label)).replace("()", "")).strip(" -:")


@lru_cache(maxsize=4096)
def role_of_label(label: str) -> str | None:
    """Gives the role that a row's label names.

    In `Incentive schemes: Opening offer`, the part before the colon decides.
    """
    text = fold(without_footnote_mark(without_status(without_formula_marks(label))))
    # The AER's tables letter revenue as (A), and allowed revenue or expenditure as (B).
    if re.match(r"\W*\(b\)", fold(label)) and not re.search(_RECOVERY_REGEX, text):
        return ALLOWED
    for part in dict.fromkeys((text.partition(":")[0], text)):
        without_accounts = _without_account_names(part)
        for role, pattern in _ROLE_PATTERNS:
            if pattern.search(part) or (role != "expenditure" and pattern.search(without_accounts)):
                return role
    return None


@lru_cache(maxsize=4096)
def role_of_section(title: str) -> str | None:
    """Gives the role that a title such as `Expenditure ($m)` lends to the rows under it."""
    bare = without_status(without_formula_marks(title))
    text = _without_account_names(re.sub(r"\(.*?\)|\$.*", "", bare)).strip(" ,")
    return next(
        (role for role, pattern in _SUBHEADING_PATTERNS_BY_ROLE if pattern.fullmatch(text)), None
    )


def has_words(cell: str) -> bool:
    return bool(_THREE_LETTERS_OR_LONE_X_OR_B_PATTERN.search(cell.strip())) and not is_unit(cell)


def _may_be_label(heading: str, text: str) -> bool:
    return (
        len(text) > 1  # A lone B may only letter its row.
        and has_words(text)
        and not _NOTE_OR_UNIT_HEADING_PATTERN.fullmatch(heading)
        and not is_status(text)
        and not _FORMULA_OR_ROMAN_NUMERAL_PATTERN.search(text.rstrip(" ="))
    )


def _is_group_of_next_label(first: str, heading: str, second: str) -> bool:
    """Says whether the first of two labels is the second's group, as Costs or DUoS may be."""
    if _NOTE_OR_UNIT_HEADING_PATTERN.search(heading) or account_of_bare_label(second):
        return False
    is_account = account_of_bare_label(first) and len(first.split()) == 1
    only_second_is_known = role_of_label(second) and not role_of_label(first)
    return bool(role_of_section(first) or is_account or only_second_is_known)


def pick_label(cells: Sequence[tuple[str, str]]) -> Label:
    """Picks a line's label from its (heading, text) pairs."""
    filled = [(fold(heading), tidy(cell)) for heading, cell in cells if cell.strip()]
    texts = [text for _, text in filled]
    candidates = [at for at, (heading, text) in enumerate(filled) if _may_be_label(heading, text)]
    first = next(iter(candidates or (at for at, text in enumerate(texts) if has_words(text))), 0)
    if len(candidates) > 1 and _is_group_of_next_label(texts[first], *filled[candidates[1]]):
        label, group = texts.pop(candidates[1]), texts.pop(first)
        return Label(label, group, texts)
    prefixes = list(filter(_is_sign_letter_or_code_before_label, texts[:first]))
    others = [
        *filterfalse(_is_sign_letter_or_code_before_label, texts[:first]),
        *texts[first + 1 :],
    ]
    return Label(" ".join(prefixes + texts[first : first + 1]), "", others)


def _is_sign_letter_or_code_before_label(text: str) -> bool:
    """Says whether a cell is a sign, a letter or a code, and so part of the label after it."""
    return not is_unit(text) and (len(text) == 1 or not has_words(text))


def indent_of(cells: Sequence[str]) -> tuple[int, int]:
    """Gives the column of a row's label, and the count of spaces before it."""
    at, cell = next(((at, cell) for at, cell in enumerate(cells) if has_words(cell)), (0, ""))
    return at, len(cell) - len(cell.lstrip())


def _role_of_bare_total(section: str | None, role_above: str) -> str | None:
    if section in ("incentive", "pass_through"):
        return section
    return TOTAL_REVENUE if role_above == "revenue" else ALLOWED


def role_within_section(label: str, section: str | None, role_above: str) -> str | None:
    """A row under a title such as Expenditure may have any name, and takes the title's role."""
    role, text = role_of_label(label), fold(without_formula_marks(label))
    if is_memo(label) or section == MEMO:
        return MEMO
    if is_bare_total(text) and role_above:
        return _role_of_bare_total(section, role_above)
    if section == "revenue" and role == "expenditure" and not _EXPENDITURE_PATTERN.search(text):
        return section
    if role:
        return role
    if section and not (
        NOT_AN_AMOUNT_PATTERN.search(text) or _DERIVED_FIGURE_LABEL_PATTERN.search(text)
    ):
        return section
    return "expenditure" if starts_with_plus(label) else None


def assigned_role(part: Part) -> str | None:
    """Reads a part's `item`, which a layout may give as a role or as any label that is known."""
    item = part.get("item")
    if not item:
        return None
    return _ROLE_BY_LAYOUT_NAME.get(fold(item).replace(" ", "_")) or role_of_label(item)


def nearest_known_labels(label: str) -> list[str]:
    by_spelling = {
        spelling: known
        for known in SUGGESTED_LABELS
        for spelling in (known, *re.split(r" \(|\)", known))
        if spelling
    }
    words = re.findall(r"[^\W\d]{4,}", label)
    close = nearest(label, by_spelling) or [
        spelling for word in words for spelling in nearest(word, by_spelling, 0.75)
    ]
    return list(dict.fromkeys(by_spelling[spelling] for spelling in close))[:3]
