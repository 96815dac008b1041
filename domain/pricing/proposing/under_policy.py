"""Finds the prices that keep a policy, in all accounts at once.

They are as near as can be to the plain proposal, which is the one with no policy.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.model.policy_words import EXACTLY
from domain.pricing.earnings import PriceKey
from domain.pricing.policy.amounts import value_of_terms
from domain.pricing.policy.choosing import sets_prices
from domain.pricing.policy.conditions import AppliedRule
from domain.pricing.policy.rule_tests import DIVISION_ERROR, rounding_allowance
from domain.pricing.proposing.clashes import smallest_clash
from domain.pricing.proposing.problem import Constraint, Problem, Solution, Solver, Unknown
from domain.pricing.proposing.repairing import repair
from domain.pricing.proposing.rounding import Rounding
from domain.pricing.proposing.weighted_sums import Limit, RegulatoryLimit
from domain.values.decimals import ONE, ZERO, times_ten_to

# A dollar left uncollected costs this much, so no price rises over a quarter to make up revenue.
COST_OF_UNCOLLECTED = Decimal("0.5")
_CREDIT_MOVE_PENALTY = 1000  # A credit moves only where a rule needs it to.
_SOLVER_NOISE = Decimal("1e-8")  # The solver may miss by this fraction of a price.
# Where rounding can't keep every limit, it keeps them in this order.
(
    _ROUNDING_PRIORITY_OF_AER_LIMITS,
    _ROUNDING_PRIORITY_OF_EQUALITIES,
    _ROUNDING_PRIORITY_OF_INEQUALITIES,
) = range(3)
_SAFETY_MARGINS_TO_TRY_BEFORE_ROUNDING = Decimal("0.25"), Decimal("0.5"), ONE, ONE

# A constraint comes from the rule with this index, from a regulatory limit, or with None from the
# need for a price to keep its sign.
Source = int | RegulatoryLimit | None


class NoPricesError(Exception):
    """No prices were found. `clash` indexes the rules to blame, or is empty if none clash."""

    def __init__(self, clash: Sequence[int]) -> None:
        super().__init__()
        self.clash = clash


class PlainProposal(NamedTuple):
    prices: Mapping[PriceKey, Decimal]  # The prices are unrounded, and cover every account.
    earnings: Mapping[PriceKey, Decimal]  # Only the prices that are not held have earnings.
    units: Mapping[PriceKey, object]
    limits: Sequence[RegulatoryLimit]


class BindingConstraint(NamedTuple):
    """Holds a constraint that the unrounded prices meet with nothing to spare."""

    source: Source
    limit: Limit
    multiplier: Decimal


class PolicyPrices(NamedTuple):
    unrounded: dict[PriceKey, Decimal]
    rounded: dict[PriceKey, Decimal]
    binding: list[BindingConstraint]


class _RankedLimit(NamedTuple):
    constraint: int  # The limit keeps the constraint with this index.
    rank: int
    limit: Limit


def _price_as_solver_unknown(key: PriceKey, plain: Decimal, earns: Decimal) -> Unknown:
    weight = max(abs(plain * earns), ONE) * (_CREDIT_MOVE_PENALTY if plain < 0 else 1)
    return Unknown(key, plain, abs(plain) or ONE, weight, COST_OF_UNCOLLECTED * earns)


def prices_set_by(rules: Sequence[AppliedRule], outright: bool = False) -> set[PriceKey]:
    """Finds the prices that `exactly` rules set.

    With `outright`, a rule must give an amount, and not another of this year's prices.
    """
    return {
        key
        for applied in rules
        if sets_prices(applied.rule)
        for condition in applied.conditions
        if not (outright and condition.that)
        for key in condition.this
    }


class _PriceConstraints:
    """Holds the constraints on the prices that may move, each with its source."""

    def __init__(self, plain: PlainProposal, rules: Sequence[AppliedRule], places: int) -> None:
        set_by_rule = prices_set_by(rules)
        self.unknowns = {
            key: _price_as_solver_unknown(key, plain.prices[key], earns)
            for key, earns in plain.earnings.items()
            if plain.prices[key] or key in set_by_rule
        }
        self.plain, self.last_decimal = plain, times_ten_to(ONE, -places)
        self.constraints: list[tuple[Source, Constraint]] = [
            (regulatory, Constraint(self._limit_on_movable_prices(regulatory.limit)))
            for regulatory in plain.limits
        ]
        self._ratio_constraints: list[tuple[int, Constraint]] = []
        for index, applied in enumerate(rules):
            self._add_rule_constraints(index, applied)
        # A price keeps its sign, unless a rule sets it to an amount.
        set_to_amount = prices_set_by(rules, outright=True)
        self._sign_terms = {
            key: {key: -ONE.copy_sign(unknown.plain)}
            for key, unknown in self.unknowns.items()
            if unknown.plain and key not in set_to_amount
        }
        for terms in self._sign_terms.values():
            self.constraints.append((None, Constraint(Limit(terms, ZERO))))

    def _limit_on_movable_prices(self, limit: Limit) -> Limit:
        others = [key for key in limit.terms if key not in self.unknowns]
        return limit.with_fixed({key: self.plain.prices.get(key, ZERO) for key in others})

    def _add_rule_constraints(self, index: int, applied: AppliedRule) -> None:
        relation = applied.rule.relation
        for condition in applied.conditions:
            whole = Limit(*condition.as_limit(relation))
            limit, allowance = self._limit_on_movable_prices(whole), DIVISION_ERROR
            if not any(limit.terms.values()):  # No price in it can move, so it is judged as it is.
                if relation == EXACTLY:
                    allowance += self._rounding_allowance(whole)
                limit = Limit({}, limit.most if abs(limit.most) > allowance else ZERO)
            constraint = Constraint(limit, relation == EXACTLY)
            self.constraints.append((index, constraint))
            sides = condition.this.keys(), {key for key, w in condition.that.items() if w}
            if not limit.most and all(side & limit.terms.keys() for side in sides):
                self._ratio_constraints.append((index, constraint))

    def problem(self, rules: Collection[int]) -> Problem:
        kept = [
            c for source, c in self.constraints if not isinstance(source, int) or source in rules
        ]
        return Problem(list(self.unknowns.values()), kept)

    def problem_of_ratios(self, rules: Collection[int]) -> Problem:
        """Poses the question of whether the rules that set proportions allow any prices but 0.

        "Peak is 3 times off-peak" and "peak is 4 times off-peak" both hold at 0, yet they clash.
        """
        ratios = [constraint for index, constraint in self._ratio_constraints if index in rules]
        keys = {key for constraint in ratios for key in constraint.limit.terms}
        away_from_zero = [
            Constraint(Limit(terms, -self.unknowns[key].scale))
            for key, terms in self._sign_terms.items()
            if key in keys
        ]
        unknowns = [unknown for key, unknown in self.unknowns.items() if key in keys]
        return Problem(unknowns, ratios + away_from_zero)

    def is_binding(self, limit: Limit, prices: Mapping[PriceKey, Decimal]) -> bool:
        sizes = (abs(weight) * self.unknowns[key].scale for key, weight in limit.terms.items())
        spare = limit.most - value_of_terms(limit.terms, prices)
        return spare <= 10 * _SOLVER_NOISE * max(sizes, default=ZERO)

    def limits_on_rounding(self) -> Iterator[_RankedLimit]:
        """Gives the limits that rounding must keep.

        An equality becomes two limits, which let each price be out by 1 in its last decimal place.
        """
        for index, (source, (limit, is_equality)) in enumerate(self.constraints):
            if isinstance(source, RegulatoryLimit):
                yield _RankedLimit(index, _ROUNDING_PRIORITY_OF_AER_LIMITS, limit)
            elif is_equality:
                allowance = self._rounding_allowance(limit)
                negated = {k: -w for k, w in limit.terms.items()}
                yield _RankedLimit(
                    index,
                    _ROUNDING_PRIORITY_OF_EQUALITIES,
                    Limit(limit.terms, allowance + limit.most),
                )
                yield _RankedLimit(
                    index, _ROUNDING_PRIORITY_OF_EQUALITIES, Limit(negated, allowance - limit.most)
                )
            elif source is not None:
                most = limit.most + DIVISION_ERROR / 2
                yield _RankedLimit(
                    index, _ROUNDING_PRIORITY_OF_INEQUALITIES, Limit(limit.terms, most)
                )

    def _rounding_allowance(self, limit: Limit) -> Decimal:
        return rounding_allowance(limit.terms, lambda _: self.last_decimal)

    def with_margins(self, broken: Collection[int], share: Decimal) -> Problem:
        """Tightens these constraints by a share of the most that rounding can move them."""
        constraints = [constraint for _, constraint in self.constraints]
        for index in broken:
            limit = constraints[index].limit
            margin = share * self._rounding_allowance(limit)
            constraints[index] = Constraint(Limit(limit.terms, limit.most - margin))
        return Problem(list(self.unknowns.values()), constraints)

    def without_noise(self, solution: Solution) -> dict[PriceKey, Decimal]:
        """Gives the solver's prices, with any that is only noise away from 0 set to 0."""
        return {
            key: price if abs(price) > _SOLVER_NOISE * self.unknowns[key].scale else ZERO
            for key, price in solution.prices.items()
        }


def _round_and_find_broken_limits(
    model: _PriceConstraints, prices: Mapping[PriceKey, Decimal], places: int
) -> tuple[dict[PriceKey, Decimal], list[_RankedLimit]]:
    ranked, plain = list(model.limits_on_rounding()), model.plain
    rounding = Rounding(prices, plain.units, [each.limit for each in ranked], places, _SOLVER_NOISE)
    # A price that a rule fixes by itself must come out the same in every option.
    equalities = (
        each.limit.terms for each in ranked if each.rank == _ROUNDING_PRIORITY_OF_EQUALITIES
    )
    rounding.round_to_nearest(key for terms in equalities if len(terms) == 1 for key in terms)
    repair(rounding, [each.rank for each in ranked])
    caps = [index for index, limit in enumerate(plain.limits) if limit.group is None]
    rounding.round_up_towards(caps)
    broken = [each for each, room in zip(ranked, rounding.room, strict=True) if room < 0]
    return rounding.prices(), broken


def _round_keeping_most_rules(
    model: _PriceConstraints, prices: Mapping[PriceKey, Decimal], places: int, solver: Solver
) -> dict[PriceKey, Decimal]:
    """Rounds the prices. If that breaks a rule, it solves again with a margin under that rule."""
    best, broken = _round_and_find_broken_limits(model, prices, places)
    fewest, tightened = len(broken), set[int]()
    for share in _SAFETY_MARGINS_TO_TRY_BEFORE_ROUNDING:
        tightened |= {
            each.constraint for each in broken if each.rank == _ROUNDING_PRIORITY_OF_INEQUALITIES
        }
        if not (fewest and tightened):
            break
        if (solution := solver.solve(model.with_margins(tightened, share))) is None:
            break
        rounded, broken = _round_and_find_broken_limits(
            model, model.without_noise(solution), places
        )
        if len(broken) < fewest and all(
            each.rank == _ROUNDING_PRIORITY_OF_INEQUALITIES for each in broken
        ):
            best, fewest = rounded, len(broken)
    return best


def under_policy(
    plain: PlainProposal, rules: Sequence[AppliedRule], places: int, solver: Solver
) -> PolicyPrices:
    model, every_rule = _PriceConstraints(plain, rules, places), range(len(rules))

    def can_be_met(indexes: Collection[int]) -> bool:
        problems = model.problem(indexes), model.problem_of_ratios(indexes)
        return all(map(solver.can_be_met, problems))

    solution = solver.solve(model.problem(every_rule))
    prices = model.without_noise(solution) if solution else {}
    # Ratios that clash can still be met by prices of 0, so any 0 is checked too.
    if not (solution and all(prices.values())) and not can_be_met(every_rule):
        raise NoPricesError(smallest_clash(every_rule, can_be_met))
    if solution is None:
        raise NoPricesError([])
    pairs = zip(model.constraints, solution.multipliers, strict=True)
    binding = [
        BindingConstraint(source, limit, multiplier)
        for (source, (limit, _)), multiplier in pairs
        if source is not None and model.is_binding(limit, prices)
    ]
    rounded = _round_keeping_most_rules(model, prices, places, solver)
    return PolicyPrices({**plain.prices, **prices}, {**plain.prices, **rounded}, binding)
