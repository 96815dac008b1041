"""Picks the status at which an item counts in a year, which is the highest that is complete."""

from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from typing import NamedTuple, cast

from domain.model.aggregates import (
    ByStatus,
    Distributor,
    by_line,
    has_every_month,
    has_lone_totals,
    lines_lacking_months,
)
from domain.model.assumed import Assumed
from domain.model.describe import list_lines
from domain.model.events import FigureEvent, MonthRecorded, NumberEvent
from domain.model.line_keys import UNNAMED_LINE, LineKey, line_key
from domain.values.cures import Record, Retract
from domain.values.decimals import EXACT, differ, dollars, rounding_error
from domain.values.figures import Figure, input_figure, lacking, total, value_of
from domain.values.findings import Finding, warning
from domain.values.items import ACTUAL, ITEMS, MONTHLY_ITEMS, STATUSES, account_and_year
from domain.values.months import lines_short_of_a_year, month_in_words
from domain.values.names import listed, quoted
from domain.values.years import Year

# Actual revenue should be within this share of the figures that it was built up from.
TIES_OUT_WITHIN = Decimal("0.005")
# A fallback total is asked for at each status that has nothing recorded.
FallbackTotal = Callable[[str], Figure | None]


class CountedAmount(NamedTuple):
    """A counted amount is an item's total and lines in one year, at the status that counts."""

    status: str
    figure: Figure
    lines: tuple[tuple[NumberEvent, Figure], ...]

    @property
    def rounding(self) -> Decimal:
        """Gives the most by which the lines' rounding could move their total."""
        allowance = Decimal(0)
        for event, _ in self.lines:
            allowance = EXACT.add(allowance, rounding_error(event.places))
        return allowance


def _figure_label_and_period(event: FigureEvent, when: object) -> tuple[str, str]:
    item, where = ITEMS[event.item], account_and_year(event.account, when)
    if item.needs_status or event.status != ACTUAL:
        where = f"{where} {event.status}"
    return f"{item.label}: {event.name}" if event.name else item.label, where


def traced(event: FigureEvent, year: Year) -> tuple[NumberEvent, Figure]:
    """Pairs an event with its value as an input figure, which formulas can trace back to it."""
    if type(event) is Assumed:
        return event, event.figure
    number = cast(NumberEvent, event)
    when = month_in_words(event.month) if type(event) is MonthRecorded else year
    return number, input_figure(
        number.value, *_figure_label_and_period(event, when), ITEMS[event.item].unit, event.number
    )


class RecordedItem:
    """Holds all that is recorded for one item in one year.

    A line that has all of its months is represented by its last month's event.
    """

    def __init__(
        self, distributor: Distributor, year: Year, account: str | None, item: str
    ) -> None:
        self.name, self.year, self.account, self.item = distributor.name, year, account, item
        self.by_status: ByStatus = distributor.recorded(year, account, item)
        self.months = distributor.recorded(year, account, MONTHLY_ITEMS.get(item, ""))
        if self.months:
            merged = {status: self._merge_yearly_and_monthly_lines(status) for status in STATUSES}
            self.by_status = {status: lines for status, lines in merged.items() if lines}

    def _merge_yearly_and_monthly_lines(self, status: str) -> dict[LineKey, FigureEvent]:
        recorded, months = self.by_status.get(status, {}), self.months.get(status, {})
        lines = by_line(months)
        # An unnamed line, yearly or monthly, is a total. Merging would count its amount twice.
        if recorded and UNNAMED_LINE in (*recorded, *lines):
            return recorded
        months_of_other_lines = {
            key: e for key, e in months.items() if line_key(e.name) not in recorded
        }
        if not has_every_month(self.year, months_of_other_lines):
            return recorded
        if has_lone_totals(months):
            return {UNNAMED_LINE: lines[UNNAMED_LINE][-1]}
        return {line: events[-1] for line, events in lines.items()} | recorded

    def _sum_of_months(self, status: str, line: LineKey) -> Figure:
        lines = by_line(self.months[status])
        is_total = has_lone_totals(self.months[status]) and not line.name
        months = [e for each in lines.values() for e in each] if is_total else lines[line]
        amount = total(traced(month, self.year)[1] for month in months)
        return amount.named(*_figure_label_and_period(months[0], self.year))

    def _line_event_and_amount_for_year(
        self, line: LineKey, event: FigureEvent
    ) -> tuple[NumberEvent, Figure]:
        if type(event) is MonthRecorded:
            return event, self._sum_of_months(event.status, line)
        return traced(event, self.year)

    def _describe_item(self, status: str) -> str:
        return f"{self.name}'s {status} {self.item} for {account_and_year(self.account, self.year)}"

    def months_behind(self, counted: CountedAmount) -> Figure | None:
        """Adds up the months that a year's figure should equal, if they are all there."""
        months = self.months.get(counted.status)
        if not months or not has_every_month(self.year, months):
            return None
        names = {line_key(event.name) for event, _ in counted.lines}
        monthly = by_line(months).keys()
        if UNNAMED_LINE not in names | monthly and names != monthly:
            return None
        return total(traced(month, self.year)[1] for month in months.values())

    def _warn_if_months_differ_from_year(self, counted: CountedAmount) -> list[Finding]:
        ours, theirs = counted.figure.value, value_of(self.months_behind(counted))
        if ours is None or theirs is None or not differ(ours, theirs, counted.rounding):
            return []
        is_audited = (self.item, counted.status) == ("revenue", ACTUAL)
        if is_audited and differ(ours, theirs, abs(theirs) * TIES_OUT_WITHIN):
            return []  # The review reports so large a gap as a doubt, with more detail.
        text = (
            f"{self._describe_item(counted.status)} is recorded as {dollars(ours)}, but its months "
            f"add up to {dollars(theirs)}. The recorded figure is used, unless you retract it."
        )
        whole = next(event for event, _ in counted.lines if type(event) is not MonthRecorded)
        return [warning(text, Retract(whole.number), code="recorded-figure-wins")]

    def at_status(self, status: str) -> CountedAmount | None:
        if not (lines := self.by_status.get(status)):
            return None
        parts = tuple(
            [self._line_event_and_amount_for_year(line, lines[line]) for line in sorted(lines)]
        )
        first, figure = parts[0]
        if len(parts) > 1:
            where = account_and_year(self.account, self.year)
            figure = total(part for _, part in parts).named(ITEMS[self.item].label, where)
            if UNNAMED_LINE in lines and ITEMS[self.item].needs_status:
                text = (
                    f"{self._describe_item(status)} adds an unnamed line to named ones. "
                    "If that line is their total, retract it."
                )
                doubled = warning(text, Retract(first.number), code="counted-twice")
                figure = figure.with_notes(doubled)
        counted = CountedAmount(status, figure, parts)
        if self.months:
            return counted._replace(
                figure=figure.with_notes(*self._warn_if_months_differ_from_year(counted))
            )
        return counted

    def known_lines(self, status: str) -> dict[LineKey, FigureEvent]:
        """Finds the lines that a status should have: those of a lower status, or of any month."""
        lower = STATUSES[: STATUSES.index(status)]
        sets: list[Mapping[LineKey, FigureEvent]] = [self.by_status.get(each, {}) for each in lower]
        sets.append({line_key(e.name): e for e in self.months.get(status, {}).values()})
        return {
            line: e for each in sets if list(each) != [UNNAMED_LINE] for line, e in each.items()
        }

    def _missing_lines(self, status: str) -> list[FigureEvent]:
        lines: Collection[LineKey] = self.by_status[status]
        if type(self.by_status[status].get(UNNAMED_LINE)) is MonthRecorded:
            lines = by_line(self.months[status])
        if (len(self.by_status) == 1 and not self.months) or list(lines) == [UNNAMED_LINE]:
            return []  # A lone unnamed line is a total, so it lacks nothing.
        return [event for line, event in self.known_lines(status).items() if line not in lines]

    def shortfall(self, status: str) -> Finding | None:
        """Gives a warning that says why a status is incomplete, or None if it is complete."""
        lines = self.by_status[status]
        subject = self.name, str(self.year), self.account, self.item, status
        by_name = {line.name: event for line, event in lines.items()}
        if self.item in MONTHLY_ITEMS and (
            parts := lines_short_of_a_year(tuple(by_name), self.year)
        ):
            why = (
                "It has only part of the year: "
                f"{list_lines([by_name[part] for part in parts])}. "
                "Retract each such line, and record its amount with a month in place of a name."
            )
            cure = Record(*subject, month="MONTH")
        elif absent := self._missing_lines(status):
            why = f"It lacks {list_lines(absent)}. Record each, even as 0, or retract it."
            cure = Record(*subject, name=absent[0].name)
        else:
            return None
        text = f"{self._describe_item(status)} is incomplete, so it is not used. {why}"
        return warning(text, cure, code="incomplete")

    def _warn_if_months_lack_lines(self, status: str) -> list[Finding]:
        """Warns if every month is recorded but some lack a line, as the year looks complete."""
        months = self.months.get(status, {})
        recorded = {e.month for line in by_line(months).values() for e in line}
        short = lines_lacking_months(self.year, months)
        if len(recorded) < self.year.months or not short:
            return []
        text = (
            f"{self._describe_item(status)} has every month, but is not used, as some months lack "
            f"{listed(quoted(e.name or 'unnamed') for e in short)}. Record each, even as 0."
        )
        subject = self.name, str(self.year), self.account, self.item, status
        return [
            warning(text, Record(*subject, name=short[0].name, month="MONTH"), code="incomplete")
        ]

    def highest_complete(self, fallback: FallbackTotal | None) -> CountedAmount | None:
        passed_over: list[Finding] = []
        for status in reversed(STATUSES):
            counted = None
            if status not in self.by_status:
                if fallback and (fallback_total := fallback(status)):
                    if (
                        fallback_total.value is None
                        and fallback_total.notes[0].code == "incomplete"
                    ):
                        passed_over += fallback_total.notes
                    else:
                        counted = CountedAmount(status, fallback_total, ())
                elif self.months:
                    passed_over += self._warn_if_months_lack_lines(status)
            elif shortfall := self.shortfall(status):
                passed_over.append(shortfall)
            else:
                counted = self.at_status(status)
            if counted and passed_over:
                return counted._replace(figure=counted.figure.with_notes(*passed_over))
            if counted:
                return counted
        if passed_over:
            lacks = [finding._replace(severity="error") for finding in passed_over]
            return CountedAmount(STATUSES[0], lacking(*lacks), ())
        return None
