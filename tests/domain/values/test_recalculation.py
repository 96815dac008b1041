"""Recalculating a traced figure gives what working it out afresh would."""

from decimal import Decimal as D

import pytest

from domain.values.figures import MONEY, Figure, input_figure, total
from domain.values.recalculation import Recalculation


def formula(x):
    """It uses every operation that a figure has."""
    parts = [(1 + x).square_root() * 100, -x / 3, (x - 5).at_most_zero(), (x - 5).at_least_zero()]
    return total(parts).named("Sum").named("The same").to_the_cent()


@pytest.mark.parametrize("value", ["0", "2.5", "8"])
def test_a_changed_input_gives_the_formulas_own_result(value):
    result, changes = formula(input_figure(D(3), "x", "", MONEY, 7)), {7: Figure(D(value))}
    moved = Recalculation([result], [changes]).values(changes)
    assert moved[result] == formula(Figure(D(value))).value


def test_a_change_that_leaves_no_answer_gives_none():
    result, changes = formula(input_figure(D(3), "x", "", MONEY, 7)), {7: Figure(D(-2))}
    assert Recalculation([result], [changes]).values(changes)[result] is None
