"""Answers `explain`, which shows a figure as a tree of formulas down to the events behind it."""

from operator import attrgetter
from typing import NamedTuple

from domain.decisions.attachments import Attachments
from domain.model.books import Books
from domain.revenue.accounts import AccountYear, account_year, carried_balance, carried_year
from domain.revenue.caps import revenue_cap
from domain.revenue.rates import cpi_change
from domain.review.doubts import doubts_on
from domain.review.workings import ApprovalWorkings
from domain.values.figures import GIVEN, SAME, Figure, total
from domain.values.findings import InputError
from domain.values.items import account_and_year, match_name
from domain.values.notation import format_figure, formula, named_inputs, unwrapped
from domain.values.years import Year
from ledger.boundary.arguments import parsed
from ledger.queries.accounts import find_account_year, refuse
from ledger.queries.provenance import provenance
from ledger.queries.snapshot import Snapshot
from ledger.results import audit as results
from ledger.results.common import Node, Provenance

COLUMN_FIGURES = (
    "recovery",
    "balancing",
    "net_recovery",
    "wacc",
    "opening",
    "interest_on_opening",
    "adjustment",
    "interest_on_recovery",
    "closing",
)
_FIGURE_ALIASES = {
    "b": "balancing",
    "cap": "total",
    "opening_balance": "opening",
    "closing_balance": "closing",
}
# Each year uses the one before it twice, so a tree with every repeat would double each year.
_MAX_NODES_IN_REPEATED_BRANCH = 200
_MAX_TREE_DEPTH = 200
# Each approval has books of its own, and so a tree of its own.
_MAX_NODES_BEFORE_CUTTING_APPROVALS = 20_000


class Step(NamedTuple):
    """A step is one figure of an explanation, with its inputs not yet opened."""

    node: Node
    inputs: list[Figure]


def _formula_text(figure: Figure) -> str | None:
    if figure.op == GIVEN:
        return None
    # A figure that only renames another gives that one's name, as its value would say nothing.
    renames = figure.op == SAME and named_inputs(figure) == [unwrapped(figure.inputs[0])]
    return formula(figure, attrgetter("title") if renames else format_figure)


class Explainer:
    """Explains figures. With `opens_approvals`, an approved one shows how it was worked out."""

    def __init__(
        self,
        books: Books,
        last_event: int,
        attachments: Attachments | None = None,
        *,
        opens_approvals: bool = True,
    ) -> None:
        self._attachments = attachments or Attachments()
        self.events = books.reference.events | books.distributor.events
        self.last_event, self._opens_approvals = last_event, opens_approvals
        self._workings = ApprovalWorkings(books)
        self._step_cache: dict[Figure, Step] = {}
        self._branch_sizes: dict[Figure, int] = {}
        self._node_count = 0

    def provenance(self, figure: Figure) -> Provenance:
        origin = provenance(self.events.get(figure.event or 0), self.last_event)
        if approval := self._workings.approval(figure):
            origin["note"] = approval.note
        return origin

    def events_of(self, figure: Figure) -> list[int]:
        """Gives a figure's own event, and any approval that it is a part of."""
        approval = self._workings.approval(figure := unwrapped(figure))
        return sorted(filter(None, {figure.event, approval.number if approval else None}))

    def step(self, figure: Figure) -> Step:
        figure = unwrapped(figure)
        if figure not in self._step_cache:
            self._step_cache[figure] = self._build_explanation_step(figure)
        return self._step_cache[figure]

    def inputs(self, figure: Figure) -> list[Figure]:
        """Gives the inputs of a figure's step, and is much quicker than building the step."""
        figure = unwrapped(figure)
        working = self._workings.of(figure) if self._opens_approvals else None
        if not (working and working.figure):
            return named_inputs(figure)
        return [working.figure] if working.figure.op == GIVEN else named_inputs(working.figure)

    def _build_explanation_step(self, figure: Figure) -> Step:
        approval = self._workings.approval(figure)
        working = self._workings.of(figure) if self._opens_approvals else None
        worked = working.figure if working and working.figure else figure
        text = _formula_text(worked)
        if worked is not figure and worked.op == GIVEN:  # The figure was recorded, or set by rule.
            text = worked.title
        node: Node = {
            "label": figure.title,
            "value": figure.value,
            "unit": figure.unit,
            "formula": text,
            **self.provenance(figure),
            "approved": approval.year if approval else None,
            "caveat": working.caveat if working else None,
            "attachments": [
                provenance(each, self.last_event)
                for number in self.events_of(figure)
                for each in self._attachments.to(number)
            ],
            "cut": False,
            "inputs": [],
        }
        return Step(node, self.inputs(figure))

    def node(self, figure: Figure, depth: int) -> Node:
        self._branch_sizes, self._node_count = {}, 0
        return self._build_explanation_tree(unwrapped(figure), depth)

    def _build_explanation_tree(self, figure: Figure, depth: int) -> Node:
        node, inputs = self.step(figure)
        self._node_count += 1
        cut = bool(inputs) and (
            depth <= 0
            or self._branch_sizes.get(figure, 0) > _MAX_NODES_IN_REPEATED_BRANCH
            or (
                node["approved"] is not None
                and self._node_count > _MAX_NODES_BEFORE_CUTTING_APPROVALS
            )
        )
        children = [] if cut else [self._build_explanation_tree(each, depth - 1) for each in inputs]
        if not cut:
            self._branch_sizes[figure] = 1 + sum(self._branch_sizes.get(each, 1) for each in inputs)
        return {**node, "cut": cut, "inputs": children}


def _carried_or_proposed_account_year(books: Books, account: str, year: Year) -> AccountYear:
    """Gives the year as `balance` shows it, or failing that as its own proposal does."""
    if carried_balance(books, account, year).value is None:
        return account_year(books, account, year)
    return carried_year(books, account, year)


def _explainable_figures(books: Books, account: str, year: Year) -> dict[str, Figure | None]:
    row, cap = (
        _carried_or_proposed_account_year(books, account, year),
        revenue_cap(books, account, year),
    )
    figures: dict[str, Figure | None] = {name: getattr(row, name) for name in COLUMN_FIGURES}
    figures |= {"revenue": row.revenue.total, "allowed": row.allowed.total, "total": cap.total}
    figures |= {"aar": cap.aar, "cpi_change": cpi_change(books, year).figure}
    lines = (*row.revenue.lines, *row.allowed.lines)
    for item in dict.fromkeys(line.item for line in lines):
        amount = total(line.figure for line in lines if line.item == item)
        if not unwrapped(amount).label:
            amount = amount.named(item, account_and_year(account, year))
        figures.setdefault(item, amount)
    return figures


def explain(
    snapshot: Snapshot, name: str, account: str, year: object, which: str, depth: int | None
) -> results.Explanation:
    summary, account, wanted = find_account_year(snapshot, name, account, year)
    books = snapshot.books(name, wanted)
    figures = _explainable_figures(books, account, wanted)
    which = _FIGURE_ALIASES.get(which.lower(), which)
    which = parsed("figure", lambda text: match_name(text, figures, "figure"), which)
    figure = figures[which]
    if figure is None:
        raise InputError(
            f"{account_and_year(account, wanted)} has no {which}. Try closing or total.",
            code="bad-argument",
        )
    if figure.value is None:
        refuse(figure.notes)
    explainer = Explainer(books, snapshot.head.number, snapshot.history.attachments)
    depth = _MAX_TREE_DEPTH if depth is None else min(depth, _MAX_TREE_DEPTH)
    return results.Explanation(
        distributor=summary["name"],
        account=account,
        year=str(wanted),
        figure=explainer.node(figure, depth),
        **snapshot.answer([*doubts_on(books, [figure]), *figure.notes]),
    )
