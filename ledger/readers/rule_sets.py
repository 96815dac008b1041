"""Reads a rule-set file, and writes one."""

import tomllib

from domain.determinations.rule_sets import RULE_SETS, with_inherited_settings
from domain.determinations.settings import Settings, check_settings, find_contradictions
from domain.model.entries import Entry, Origin
from domain.values.findings import InputError, note
from domain.values.items import ACTUAL, RULE_SET
from ledger.readers.layout.keys import toml_value
from ledger.readers.reading import Reading


def _parse_settings(text: str) -> Settings:
    if "[[block]]" in text:
        text = "It is a layout, and not a rule set. Give it with --layout."
        raise InputError(text, code="bad-argument")
    try:
        settings = check_settings(tomllib.loads(text))
    except (tomllib.TOMLDecodeError, RecursionError) as fault:
        raise InputError(
            f'It is not TOML: {fault}. Each line is like years = 5 or based_on = "aer-2024", with '
            "text in plain double quotation marks.",
            code="bad-rule-set",
        ) from None
    shipped = RULE_SETS.get(settings["name"])
    if shipped and settings != shipped.stated:
        text = f"{shipped.name} comes with Unders, and can't change. Choose a new name."
        raise InputError(text, code="bad-rule-set")
    if faults := find_contradictions(with_inherited_settings(settings)):
        raise InputError(*faults, code="bad-rule-set")
    return settings


def read_rule_set(origin: Origin, text: str, reading: Reading) -> None:
    try:
        settings = _parse_settings(text)
    except InputError as fault:
        findings = [f._replace(text=f"{origin}: {f.text}") for f in fault.findings]
        raise InputError(*findings) from None
    if (name := settings["name"]) in RULE_SETS:
        reading.add(note(f"{name} comes with Unders, so it needs no importing.", code="not-read"))
        return
    entry = Entry(None, "", None, RULE_SET, name, ACTUAL, None, {"settings": settings})
    entry.origin = origin
    reading.entries.append(entry)
    reading.note_how_read(f"{origin}: the rule set {name}.")


def rule_set_text(settings: Settings) -> str:
    lines = [f"{key} = {toml_value(v)}" for key, v in settings.items() if key != "price_paths"]
    if paths := settings.get("price_paths"):
        lines += ["", "[price_paths]"]
        lines += [f"{group} = {toml_value(path)}" for group, path in paths.items()]
    return "\n".join(lines) + "\n"
