"""Copies a document, keeping only what the public may see.

Every figure is rebuilt from its inputs, and an input is kept only if it is of a kind known to be
safe. What rests on any other input is secret, up to the first sum of dollars that names no secret.
There the secret parts become one input for each tariff class, so that totals still add up.
"""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from domain.model import events
from domain.model.books import Books
from domain.values.figures import GIVEN, MONEY, SAME, SUM, Figure, input_figure, total
from domain.values.names import fold
from ledger.reports.document import (
    Beside,
    Card,
    Chart,
    Layers,
    Paragraph,
    Section,
    Series,
    Subheading,
)
from ledger.reports.lodgement.secret_names import SecretNames
from ledger.reports.subjects.schedule import CONFIDENTIAL_TARIFFS
from ledger.reports.table import Cell, FormulaText, Heading, Number, Row, Table
from ledger.reports.tariff_rows import grouped_by

WITHHELD = "withheld"
_PUBLISHABLE_EVENT_TYPES = (
    events.NumberEvent,
    events.WordEvent,
    events.BalancingApproved,
    events.YearApproved,
)
# Any other part of a document, such as findings or text that cites files, is left out.
_REPORT_PART_CLASSES_KEPT_IN_PUBLIC_COPY = (
    Section,
    Table,
    Row,
    Heading,
    Paragraph,
    Subheading,
    Card,
    Chart,
    Series,
    Layers,
    Beside,
)


class SecretTariff(NamedTuple):
    """Holds the year and class of the confidential tariff that makes a figure secret."""

    year: str
    tariff_class: str


class Disclosure:
    def __init__(self, books: Books, confidential: Mapping[str, object]) -> None:
        """`confidential` is keyed by the lower-case code of each confidential tariff."""
        self._events = books.reference.events | books.distributor.events
        self._secret_codes = set(confidential)
        self.names = SecretNames(self._events.values(), self._secret_codes)
        self.text = self.names.redacted
        self._public_copies: dict[Figure, Figure] = {}
        self._secret_figures: dict[Figure, SecretTariff] = {}
        self._figures_resting_on_secrets: set[Figure] = set()
        self._class_totals: dict[frozenset[Figure], Figure] = {}

    def is_confidential(self, tariff: str) -> bool:
        return fold(tariff) in self._secret_codes

    def may_show(self, event: events.Event) -> bool:
        if isinstance(event, events.ComponentEvent):
            was = getattr(event, "was_tariff", None) or ""
            return self.names.of_tariffs.isdisjoint((fold(event.tariff), fold(was)))
        if isinstance(event, events.NumberEvent) and event.item == "revenue":
            # A line of revenue that is named for a tariff is its bill.
            return not self.names.mentions(event.name)
        return isinstance(event, _PUBLISHABLE_EVENT_TYPES)

    def _secret_tariff_behind_figure(self, figure: Figure) -> SecretTariff | None:
        if figure.op != GIVEN:
            tariffs = [
                self._secret_figures[each] for each in figure.inputs if each in self._secret_figures
            ]
            return max(
                tariffs, key=lambda tariff: (bool(tariff.tariff_class), tariff), default=None
            )
        if figure.event is None or self.may_show(event := self._events[figure.event]):
            return None
        return SecretTariff(getattr(event, "year", ""), getattr(event, "tariff_class", ""))

    def _can_merge_secret_parts_of_sum(self, figure: Figure) -> bool:
        secret = [each for each in figure.inputs if each in self._secret_figures]
        return (
            figure.op in (SUM, SAME)
            and bool(figure.label)
            and self.text(figure.title) == figure.title
            and all(each.label and each.unit == MONEY for each in secret)
        )

    def _total_standing_in_for_secret_parts(
        self, parts: Sequence[Figure], tariff_class: str, whole: Figure
    ) -> Figure:
        """Gives the one input that stands for these parts, in every sum that has them."""
        if (key := frozenset(parts)) not in self._class_totals:
            first, value = parts[0], total(parts).value
            what = re.split("[:,]", first.label)[0] if tariff_class else "Revenue"
            label = " / ".join(filter(None, (tariff_class, CONFIDENTIAL_TARIFFS)))
            where = first.where if self.text(first.where) == first.where else whole.where
            line = (
                Figure(None)
                if value is None
                else input_figure(value, f"{what}: {label}", where, MONEY, None)
            )
            line.label = self.text(line.label)
            self._class_totals[key] = line
        return self._class_totals[key]

    def _copy_figure_or_mark_secret(self, figure: Figure) -> None:
        tariff = self._secret_tariff_behind_figure(figure)
        if tariff or not self._figures_resting_on_secrets.isdisjoint(figure.inputs):
            self._figures_resting_on_secrets.add(figure)
        if tariff and not self._can_merge_secret_parts_of_sum(figure):
            self._secret_figures[figure] = tariff
            return
        inputs = [
            self._public_copies[each] for each in figure.inputs if each not in self._secret_figures
        ]
        secret = (each for each in figure.inputs if each in self._secret_figures)
        classes = grouped_by(secret, lambda each: self._secret_figures[each].tariff_class)
        for name, parts in classes.items():
            inputs.append(self._total_standing_in_for_secret_parts(parts, name, figure))
        copy = self._public_copies[figure] = Figure(figure.value, figure.op, tuple(inputs))
        copy.label, copy.where = self.text(figure.label), self.text(figure.where)
        copy.unit, copy.event = figure.unit, figure.event

    def _has_public_copy_or_is_known_secret(self, figure: Figure) -> bool:
        return figure in self._public_copies or figure in self._secret_figures

    def figure(self, figure: Figure) -> Figure | None:
        """Gives the public copy, or None for a secret. A long history is too deep to recurse."""
        pending = [figure]
        while pending:
            last = pending[-1]
            if self._has_public_copy_or_is_known_secret(last):
                pending.pop()
            elif waiting := [
                e for e in last.inputs if not self._has_public_copy_or_is_known_secret(e)
            ]:
                pending += waiting
            else:
                self._copy_figure_or_mark_secret(last)
        return self._public_copies.get(figure)

    def rests_on_a_secret(self, figure: Figure) -> bool:
        self.figure(figure)
        return figure in self._figures_resting_on_secrets

    def _public_or_withheld_amount_cell(self, cell: Figure | Number | FormulaText) -> Cell:
        """Copies a cell for the public. A secret amount is withheld; a verdict keeps its text."""
        if isinstance(cell, Figure):
            return self.figure(cell) or WITHHELD
        amounts = cell.amounts if isinstance(cell, FormulaText) else (cell.amount,)
        if any(isinstance(each, Figure) and self.figure(each) is None for each in amounts):
            return cell.text if isinstance(cell, FormulaText) else WITHHELD
        copies = tuple(self.figure(e) if isinstance(e, Figure) else e for e in amounts)
        if isinstance(cell, FormulaText):
            return cell._replace(amounts=copies)
        return cell._replace(amount=copies[0])

    def copy(self, part: Any) -> Any:
        """Makes the public copy of any part of a document, or of a list of parts."""
        if isinstance(part, Figure | Number | FormulaText):
            return self._public_or_withheld_amount_cell(part)
        if isinstance(part, str):
            return self.text(part)
        if isinstance(part, _REPORT_PART_CLASSES_KEPT_IN_PUBLIC_COPY):
            return type(part)(*map(self.copy, part))
        if type(part) in (list, tuple):
            return [self.copy(each) for each in part if _is_publishable_kind_of_document_part(each)]
        return part if _is_publishable_kind_of_document_part(part) else None


def _is_publishable_kind_of_document_part(part: object) -> bool:
    plain = part is None or isinstance(part, str | int | Decimal) or type(part) in (list, tuple)
    return plain or isinstance(
        part, (Figure, Number, FormulaText, *_REPORT_PART_CLASSES_KEPT_IN_PUBLIC_COPY)
    )
