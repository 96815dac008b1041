"""Finds the rules of the recorded policy that hold in a year and an option."""

from collections.abc import Iterable

from domain.model.books import Books
from domain.model.events import PolicyRecorded, PolicyRule
from domain.values.cures import DropArgument
from domain.values.findings import Finding, InputError, Place, error
from domain.values.names import fold, quoted, suggestion
from domain.values.years import Year


class RuleError(Exception):
    """A rule can't be applied to a price list. `column` is the policy's column to mend."""

    def __init__(self, column: str, text: str, code: str) -> None:
        super().__init__(text)
        self.column, self.text, self.code = column, text, code

    @property
    def lacks_a_figure(self) -> bool:
        """Tells whether the rule is well formed, and only needs a figure that the ledger lacks."""
        return self.code == "rule-lacks-figure"

    def finding(self, policy: PolicyRecorded, rule: PolicyRule) -> Finding:
        place = place_of(policy, rule, self.column)
        text = f"{place}, rule {quoted(rule.name)}: {self.text}"
        return error(text, code=self.code, place=place)


def place_of(policy: PolicyRecorded, rule: PolicyRule, column: str = "") -> Place:
    return Place(policy.file, rule.sheet, rule.cells.get(column) or f"row {rule.row}")


def recorded_policy(books: Books) -> PolicyRecorded | None:
    return books.distributor.table(PolicyRecorded)


def options_of(rules: Iterable[PolicyRule]) -> list[str]:
    """Lists the options that the rules name, each spelt as it first appears."""
    spellings: dict[str, str] = {}
    for option in (option for rule in rules for option in rule.options):
        spellings.setdefault(fold(option), option)
    return list(spellings.values())


def rules_of_year(books: Books, year: Year) -> list[PolicyRule]:
    """Lists the rules that apply in a year, under any option."""
    policy = recorded_policy(books)
    return [rule for rule in policy.rules if rule.year in (None, str(year))] if policy else []


def option_named(books: Books, name: str) -> str:
    policy = recorded_policy(books)
    known = options_of(policy.rules if policy else ())
    for option in known:
        if fold(option) == fold(name):
            return option
    if known:
        text = f"{books.name}'s policy has no option {quoted(name)}. {suggestion(name, known)}"
    else:
        text = f"{books.name} has no policy with options. Import one that has an option column."
    raise InputError(error(text, DropArgument("option"), code="bad-argument"))


def rules_in_force(books: Books, year: Year, option: str | None = None) -> list[PolicyRule]:
    """Lists a year's rules that name this option, or no option at all."""
    return [
        rule
        for rule in rules_of_year(books, year)
        if not rule.options or fold(option or "") in map(fold, rule.options)
    ]
