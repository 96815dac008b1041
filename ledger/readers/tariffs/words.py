"""What the titles and headings of a tariff file say: the account, GST, the year and the status."""

import re
from collections.abc import Sequence
from functools import lru_cache

from domain.values.items import ACCOUNT_LABELS, DPPC, DUOS, JSA, METERING, STATUSES
from domain.values.names import fold, tidy
from domain.values.spelling import words as words
from domain.values.years import FINANCIAL, HALF, Year, parse_year

TOTAL = "nuos"  # the sum of the accounts, which is checked and never recorded
LABELS = ACCOUNT_LABELS | {TOTAL: "NUoS"}
INCLUDED, EXCLUDED = "included", "excluded"
INDICATIVE = "marked indicative"
WITH_GST = "Prices must exclude GST. Give those that do, and mark them ex GST."

# These name an account wherever they stand.
_NAMES = {
    DUOS: "duos|distribution use of system",
    DPPC: "dppc|tuos|transmission use of system|designated pricing(?: proposal)?",
    JSA: r"js[aos]?\d?|juos|jurisdictional(?: schemes?)?",
    TOTAL: "nuos|network use of system|total network",
}
# These do only where they stand alone, or where nothing else names one.
_HINTS = {
    DUOS: "distribution",
    DPPC: "(?<!sub )transmission",
    METERING: "metering",
    TOTAL: "network|total",
}
_PRICED = "(?:prices?|pricing|charges?|tariffs?|rates?|components?)"
_SCHEME = re.compile(
    r"\b(?:schemes?|funds?|ccf|roadmap|feed in|[pt]?fit|solar bonus|qss|levy|eii)\b"
)
_FILLER = re.compile(
    r"\b(?:prices?|pricing|charges?|tariffs?|rates?|costs?|amounts?|components?|lists?|schedules?"
    r"|tables?|sheet ?\d*|proposed|approved|final|draft|nominal|all|for|of|and|the|are|only)\b"
)
_GST_OUT = (
    r"\b(?:ex|exc|excl\w*|before|without|net of|plus|no|not includ\w+|not inclusive)(?: of)? gst\b"
    r"|\bgst (?:is )?(?:ex|excl\w*|free|not included)\b|\bexgst\b"
)
_GST_IN = (
    r"\b(?:inc|incl\w*|with|after)(?: of)?(?: the)?(?: 10)? gst\b|\bgst (?:is )?(?:inc|incl\w*)\b"
    r"|(?<!not )\binclu\w+(?: (?!ex|not? )\w+){1,4} and gst\b"
    r"|\bgst (?:has been|is already) (?:added|included)\b"
)
_NAMES_GST = re.compile("gst|goods", re.IGNORECASE)
_NUMBERED = re.compile(
    r"^(?:table|schedule|attachment|appendix|part) (?:[a-z]?[0-9.]+[a-z]?|[a-z])\b"
)
_TWO_YEARS = re.compile(r"(?<![0-9])((?:19|20)[0-9]{2}) ?[-/_ ] ?([0-9]{4}|[0-9]{2}|h1)(?![0-9])")
_SHORT_YEARS = re.compile(r"(?:\bfy ?|(?<![\w/.-])(?=[1-4]./))([0-9]{2})[-/_]([0-9]{2})\b(?!/)")
_FROM_JULY = re.compile(r"\b0?1(?:(?:st)? july? |/0?7/)(20[0-9]{2})\b")
_TO_JUNE = re.compile(r"\bend\w* (?:30(?:th)? )?june? (20[0-9]{2})\b")
_LOOSE_YEAR = re.compile(r"\bfy ?(?:20)?([0-9]{2})(?![0-9])|(?<![\w/.$-])20([0-9]{2})(?![\w/-])")
_ONE_YEAR = re.compile(r"(?<![\w/.$-])(?:cy ?)?(20[0-9]{2})(?![\w/-])")
_DATED = re.compile(r"\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|fy)[a-z]*,? 20[0-9]{2}")
_MARK = re.compile(r"(?:\s*[*†‡^¹²³⁴⁵⁶⁷⁸⁹⁰ᵃᵇᶜᵈᵉᶠ]+|(?<=\S)#)+(?=\s*(?:$|[(\[]))")
_LABEL = re.compile(
    rf"\b(?:{'|'.join(_NAMES.values())})\b|^(?:distribution|transmission)(?= )"
    r"|\b(?:ex|inc)\w*\.?(?: of)?[ -]gst\b|\bgst[ -](?:ex|inc|free)\w*|\bwith(?:out)? gst\b"
    r"|\b(?:fy ?)?20[0-9]{2}[-–/_](?:20)?[0-9]{2}\b",
    re.IGNORECASE,
)
_NOTE = re.compile(r"[*†‡^#•¹²³⁴⁵⁶⁷⁸⁹]|\(?[0-9a-z]\)\s|[0-9]\.\s|(?:foot)?notes?\b|sources?\b")


@lru_cache(maxsize=4096)
def without_gst(text: str) -> str:
    return re.sub(f"{_GST_OUT}|{_GST_IN}", "", words(text)).strip()


def residue(text: str) -> str:
    """The words that are left without years, GST and those that any price list has."""
    undated = _ONE_YEAR.sub("", _TWO_YEARS.sub("", _NUMBERED.sub("", fold(text))))
    bare = without_gst(re.sub(r"\bfy ?[0-9]*\b", "", undated))
    return " ".join(_FILLER.sub("", bare.replace("designated pricing", "dppc")).split())


def _found(patterns: dict[str, str], text: str) -> list[str]:
    places = {name: re.search(rf"\b(?:{each})\b", text) for name, each in patterns.items()}
    return [name for _, name in sorted((m.start(), name) for name, m in places.items() if m)]


def without_accounts(text: str) -> str:
    names = "|".join([*_NAMES.values(), *_HINTS.values(), "proposal|schemes?"])
    left = re.sub(rf"\b(?:{names})\b", lambda m: re.sub(r"\D", "", m[0]), residue(text))
    return " ".join(left.split())


@lru_cache(maxsize=1024)
def account_named(label: str) -> str | None:
    """The account of a label that says nothing else, as `Distribution prices (ex GST)` does."""
    if without_accounts(label):
        return None
    hints = _found(_HINTS, words(label))
    if len(hints) > 1 and TOTAL in hints:  # as in Total distribution
        hints.remove(TOTAL)
    return account_in(label) or (hints[0] if len(hints) == 1 else None)


@lru_cache(maxsize=4096)
def account_in(title: str) -> str | None:
    """The account that a longer title names beyond doubt."""
    found = _found(_NAMES, words(title))
    if len(found) == 1 or found[:1] == [TOTAL]:  # as in NUoS (DUoS + TUoS + JSA)
        return found[0]
    return TOTAL if {DUOS, DPPC} <= set(found) else None


@lru_cache(maxsize=4096)
def account_hinted(title: str) -> str | None:
    """As in `Gum Power distribution prices`, but not `Gum Distribution Ltd`."""
    marked = words(re.sub(r" [-–:] (\w+)$", r" \1 prices", title))
    found = _found({a: f"{each} {_PRICED}" for a, each in _HINTS.items() if a != TOTAL}, marked)
    return found[0] if len(found) == 1 else None


def is_vague(label: str) -> bool:
    """`Network price list` may title the whole, where `NUoS` can only be the total."""
    return account_named(label) == TOTAL and not account_in(label)


def names_network_prices(title: str) -> bool:
    return bool(re.search(rf"\bnetwork {_PRICED}\b", words(title)))


def names_scheme(title: str) -> bool:
    return bool(_SCHEME.search(words(title)))


def gst_in(*texts: str) -> set[str]:
    said = set()
    for text in filter(_NAMES_GST.search, texts):
        rest, count = re.subn(
            _GST_OUT, "", re.sub("goods (?:and )?services tax", "gst", words(text))
        )
        said |= {EXCLUDED} if count else set()
        said |= {INCLUDED} if re.search(_GST_IN, rest) else set()
    return said


def statuses_in(text: str) -> list[str]:
    return [status for status in STATUSES if re.search(rf"\b{status}", words(text))]


@lru_cache(maxsize=4096)
def is_indicative(text: str) -> bool:
    """Of a title, and not of a remark that only says where such prices are."""
    pattern = r"\bare (?:only )?indicative\b|^indicative\b(?!.*\b(?:sheet|tab|see)\b)"
    return bool(re.search(pattern if is_remark(text) else r"\bindicative\b|\bind 20", words(text)))


@lru_cache(maxsize=4096)
def years_in(*texts: str) -> list[Year]:
    """The financial years and half years that are named, which can be read only one way."""
    years = []
    for text in texts:
        spelt = _SHORT_YEARS.sub(r"20\1-\2", fold(text))
        for first, second in _TWO_YEARS.findall(spelt):
            if second == "h1":
                years.append(Year.of(HALF, int(first)))
            elif str(int(first) + 1).endswith(second):
                years.append(Year.of(FINANCIAL, int(first)))
    dates = fold(" ; ".join(texts))
    starts = [*map(int, _FROM_JULY.findall(dates)), *(int(n) - 1 for n in _TO_JUNE.findall(dates))]
    return list(dict.fromkeys(years or (Year.of(FINANCIAL, start) for start in starts)))


def other_year_in(texts: Sequence[str], year: Year) -> str | None:
    """FY28 could be either of two years. It can't give the year, but it can cast doubt on one."""
    if named := years_in(*texts):
        return None if year in named else str(named[0])
    undated = _DATED.sub(lambda m: m[0] * m[0].startswith("fy"), fold(" ; ".join(texts)))
    loose = {2000 + int(m[1] or m[2]): m[0].upper() for m in _LOOSE_YEAR.finditer(undated)}
    is_near = loose.keys() & {year.start // 12, (year.end - 1) // 12}
    return None if is_near else next(iter(loose.values()), None)


def calendar_years_in(*texts: str) -> list[Year]:
    found = (year for text in texts for year in _ONE_YEAR.findall(_DATED.sub("", fold(text))))
    return [parse_year(year) for year in dict.fromkeys(found)]


def is_note(line: str) -> bool:
    return bool(_NOTE.match(fold(line)))


def is_footnote(line: str) -> bool:
    """`2. DUoS` is a numbered title."""
    return is_note(line) and not (re.match(r"\(?\w[.)]", line) and len(line.split()) <= 6)


@lru_cache(maxsize=4096)
def is_remark(line: str) -> bool:
    """A note or a sentence, which may mention an account without being about it."""
    count = len(line.split())
    return is_footnote(line) or count > 16 or (count > 5 and line.rstrip().endswith("."))


@lru_cache(maxsize=4096)
def split_labels(text: str) -> tuple[tuple[str, ...], str]:
    """What a heading says of an account, a year or GST, and the rest of it."""
    if account_named(text):
        return (text,), ""
    labels = tuple(found[0] for found in _LABEL.finditer(text))
    rest = tidy(_LABEL.sub("", text)).strip(" ,:;-–") if labels else text
    if labels and (account_named(rest) or not residue(rest)):
        return (*labels, rest), "" if not re.search(r"(?i)tariff|\$", rest) else rest
    return labels, rest


def unmarked(text: str) -> str:
    """Without the mark of a footnote."""
    return _MARK.sub("", tidy(text)) or tidy(text)
