"""Writes a finding's cure, the step that would mend it, as a command that the user can run."""

from typing import NamedTuple

from domain.values import cures
from domain.values.figures import MONEY, RATE
from domain.values.findings import Finding, Place
from domain.values.items import ITEMS, account_and_year
from ledger.boundary.shells import command_line

_FILE_PLACEHOLDERS = {
    cures.CPI_FILE: "ABS-CPI-FILE",
    cures.TARIFF_FILE: "TARIFFS-FILE",
    cures.PRICE_LIST: "PRICE-LIST",
    cures.ANY_FILE: "FILE",
}
_REASON_FLAG_AND_PLACEHOLDER = ("--reason", "WHY")


class PrintableFinding(NamedTuple):
    """A caller gets each finding in this form, with its cure and place written out as text."""

    severity: str
    text: str
    command: str | None
    code: str
    event: int | None
    place: str | None

    @property
    def message(self) -> str:
        return f"{self.text} Run: {self.command}" if self.command else self.text


def command(*words: object) -> str:
    """Builds an `unders` command line that can be pasted into a shell."""
    return command_line(["unders", *map(str, words)])


def _suggested_record_command(cure: cures.Record) -> str:
    is_rules, item = cure.item == "rules", ITEMS[cure.item]
    blank = "RULE-SET" if is_rules else {MONEY: "DOLLARS", RATE: "RATE%"}.get(item.unit, "NAME")
    year = cure.year or ("FIRST-YEAR" if is_rules else "YEAR")
    options = {
        "--account": cure.account or ("ACCOUNT" if item.accounts else None),
        "--status": cure.status or ("STATUS" if item.needs_status else None),
        "--name": cure.name,
        "--month": cure.month,
        "--correct": "WHY" if cure.correcting else None,
    }
    given = (word for pair in options.items() if pair[1] is not None for word in pair)
    return command("record", cure.distributor, year, cure.item, cure.value or blank, *given)


def command_for(cure: cures.Cure | None) -> str | None:
    match cure:
        case cures.Record():
            return _suggested_record_command(cure)
        case cures.Retract(event=event):
            return command("retract", event, *_REASON_FLAG_AND_PLACEHOLDER)
        case cures.Undo(event=event):
            return command("undo", event, *_REASON_FLAG_AND_PLACEHOLDER)
        case cures.Import(kind=kind):
            return command("import", _FILE_PLACEHOLDERS[kind])
        case cures.ForYear(action=action, distributor=distributor, year=year):
            return command(
                action,
                distributor,
                year,
                *(_REASON_FLAG_AND_PLACEHOLDER if action == "reopen" else ()),
            )
        case cures.ReadLog(distributor=distributor, account=account, year=year):
            return command("log", distributor, account, "--year", year)
        case cures.Attach(event=event):
            return command("attach", event, "FILE")
        case cures.Rebuild():
            return command("rebuild")
    return None


def _advice_to_change_flag_or_confirm_doubt(finding: Finding) -> str:
    """Gives the advice that follows a finding's text, where its cure is not a whole command."""
    match finding.cure:
        case cures.AddArgument(argument=argument, choices=""):
            return f" Give --{argument}."
        case cures.AddArgument(argument=argument, choices=choices):
            return f" Give --{argument} {choices or 'REASON'}."
        case cures.DropArgument(argument=argument):
            return f" Leave out --{argument}."
    if not (finding.is_doubt and finding.event):
        return ""
    otherwise = " If not, mend it." if finding.cure else ""
    confirm = command("confirm", finding.event, *_REASON_FLAG_AND_PLACEHOLDER)
    return f" If it is right, say so with `{confirm}`.{otherwise}"


def _place_in_words(place: Place) -> str:
    return str(place) or account_and_year(place.account, place.year)


def as_printable(finding: Finding | PrintableFinding) -> PrintableFinding:
    if isinstance(finding, PrintableFinding):
        return finding
    text = finding.text + _advice_to_change_flag_or_confirm_doubt(finding)
    place = finding.place and _place_in_words(finding.place)
    cure = command_for(finding.cure)
    return PrintableFinding(finding.severity, text, cure, finding.code, finding.event, place)
