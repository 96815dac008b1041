"""Lists what a layout can say of a block, a row or a column. See docs/layouts.md for each."""

import json
import re

RECORD, CHECK, IGNORE = USES = ("record", "check", "ignore")

# A dimension says what a figure is. Each kind of file uses some of them, and parses their values.
DIMENSIONS = (
    *("distributor", "year", "month", "period", "account", "status", "item", "name", "note"),
    *("unit", "sign", "gst", "terms", "method", "value", "arose", "standing"),
    *("class", "tariff", "title", "component", "scheme", "holds", "season", "days", "months"),
    *("service", "group", "cap", "price", "x_factor", "adjustment"),
    *("customer", "quantity", "quantity_unit"),
    *("rule", "measure", "times", "of", "plus", "option"),
)
# These keys say how a row or a column is read, and are passed on to no figure.
INSTRUCTION_KEYS = ("use", "is", "subheading_is", "fill", "blank")


def toml_value(value: object) -> str:
    """Writes a text, a whole number, a truth value or a list as TOML.

    JSON writes them all as TOML does, except that it leaves some control characters unescaped.
    """
    as_json = json.dumps(value, ensure_ascii=False)
    return re.sub("[\x7f-\x9f]", lambda match: f"\\u{ord(match[0]):04x}", as_json)


def toml_line(prefix: str, key: str, value: str) -> str:
    """Writes one value to a line, so that a user can add a line without touching any other."""
    key = key if re.fullmatch("[a-z_]+", key) else toml_value(key)
    return f"{prefix}.{key} = {toml_value(value)}"
