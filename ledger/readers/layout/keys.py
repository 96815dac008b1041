"""What a layout can say of a block, a row or a column. docs/layouts.md explains each key."""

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
# These say how a row or a column is read, and are passed on to no figure.
INSTRUCTION_KEYS = ("use", "is", "subheading_is", "fill", "blank")

_BARE_KEY = re.compile(r"[a-z_]+")


def toml_string(text: str) -> str:
    """Quotes a text for TOML.

    JSON's escapes are TOML's too, but JSON lets the control characters above 126 pass.
    """
    return re.sub(
        "[\x7f-\x9f]", lambda m: f"\\u{ord(m[0]):04x}", json.dumps(text, ensure_ascii=False)
    )


def toml_line(prefix: str, key: str, value: str) -> str:
    """Spells one line of a layout.

    One value is given to a line, so that a line can be added without touching any other.
    """
    return (
        f"{prefix}.{key if _BARE_KEY.fullmatch(key) else toml_string(key)} = {toml_string(value)}"
    )
