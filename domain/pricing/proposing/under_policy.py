"""Finds the prices nearest the plain proposal that keep a policy, in all accounts at once."""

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
from domain.pricing.proposing.scaling import ONE, ZERO
from domain.pricing.proposing.weighted_sums import Limit, RegulatoryLimit
from domain.values.decimals import times_ten_to

# A dollar left uncollected costs this much, so no price rises over a quarter to make up revenue.
COST_OF_UNCOLLECTED = Decimal("0.5")
_CREDIT_WEIGHT = 1000  # A credit moves only where a rule needs it to.
_SOLVER_NOISE = Decimal("1e-8")  # This is a fraction of a price, or of a sum's largest term.
_REGULATORY_RANK, _EQUALITY_RANK, _INEQUALITY_RANK = range(
    3
)  # Rounding keeps the limits in this order.
_ROUNDING_MARGINS = Decimal("0.25"), Decimal("0.5"), ONE, ONE

# A constraint keeps a rule, which is given by its index, or a regulatory limit, or a price's sign.
Source = int | RegulatoryLimit | None


class NoPricesError(Exception):
    """No prices were found.

    `clash` has the indexes of the rules to blame, or none if the solver failed.
    """

    def __init__(self, clash: Sequence[int]) -> None:
        super().__init__()
        self.clash = clash


class PlainProposal(NamedTuple):
    prices: Mapping[PriceKey, Decimal]  # These are unrounded, and cover every account.
    earnings: Mapping[PriceKey, Decimal]  # This has only the prices that are not held.
    units: Mapping[PriceKey, object]
    limits: Sequence[RegulatoryLimit]


class Tight(NamedTuple):
    """This is a constraint that the unrounded prices meet with nothing to spare."""

    source: Source
    limit: Limit
    multiplier: Decimal


class PolicyPrices(NamedTuple):
    unrounded: dict[PriceKey, Decimal]
    rounded: dict[PriceKey, Decimal]
    tight: list[Tight]


class _RankedLimit(NamedTuple):
    constraint: int  # This is the index of the constraint that the limit keeps.
    rank: int
    limit: Limit


def _price_as_solver_unknown(key: PriceKey, plain: Decimal, earns: Decimal) -> Unknown:
    weight = max(abs(plain * earns), ONE) * (_CREDIT_WEIGHT if plain < 0 else 1)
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
        self._ratio_constraints: list[tuple[int, Constraint]] = []
        self.constraints: list[tuple[Source, Constraint]] = [
            *(
                (each, Constraint(self._limit_on_movable_prices(each.limit)))
                for each in plain.limits
            ),
            *(
                (at, found)
                for at, rule in enumerate(rules)
                for found in self._constraints_of_rule(at, rule)
            ),
            *(
                (None, sign)
                for sign in self._constraints_keeping_price_signs(
                    prices_set_by(rules, outright=True)
                )
            ),
        ]

    def _limit_on_movable_prices(self, limit: Limit) -> Limit:
        others = [key for key in limit.terms if key not in self.unknowns]
        return limit.with_fixed({key: self.plain.prices.get(key, ZERO) for key in others})

    def _constraints_of_rule(self, at: int, applied: AppliedRule) -> Iterator[Constraint]:
        relation = applied.rule.relation
        for condition in applied.conditions:
            whole = Limit(*condition.as_limit(relation))
            limit, allowance = self._limit_on_movable_prices(whole), DIVISION_ERROR
            if not any(limit.terms.values()):  # Nothing in it can move, so it is judged as it is.
                if relation == EXACTLY:
                    allowance += self.allowance(whole)
                limit = Limit({}, limit.most if abs(limit.most) > allowance else ZERO)
            constraint = Constraint(limit, relation == EXACTLY)
            sides = condition.this.keys(), {key for key, w in condition.that.items() if w}
            if not limit.most and all(side & limit.terms.keys() for side in sides):
                self._ratio_constraints.append((at, constraint))
            yield constraint

    def _constraints_keeping_price_signs(
        self, exempt: Collection[PriceKey]
    ) -> Iterator[Constraint]:
        for key, unknown in self.unknowns.items():
            if unknown.plain and key not in exempt:
                yield Constraint(Limit({key: -ONE.copy_sign(unknown.plain)}, ZERO))

    def problem(self, rules: Collection[int]) -> Problem:
        kept = [
            c for source, c in self.constraints if not isinstance(source, int) or source in rules
        ]
        return Problem(list(self.unknowns.values()), kept)

    def problem_of_ratios(self, rules: Collection[int]) -> Problem:
        """Asks whether the rules that only set proportions allow any prices but 0.

        "Peak is 3 times off-peak" and "peak is 4 times off-peak" both hold at 0, yet they clash.
        """
        ratios = [c for at, c in self._ratio_constraints if at in rules]
        in_ratios = {key for each in ratios for key in each.limit.terms}
        floors = [
            Constraint(Limit(sign.limit.terms, -self.unknowns[key].scale))
            for source, sign in self.constraints
            if source is None and (key := next(iter(sign.limit.terms))) in in_ratios
        ]
        return Problem(
            [self.unknowns[key] for key in self.unknowns if key in in_ratios], ratios + floors
        )

    def is_tight(self, limit: Limit, prices: Mapping[PriceKey, Decimal]) -> bool:
        sizes = (abs(weight) * self.unknowns[key].scale for key, weight in limit.terms.items())
        spare = limit.most - value_of_terms(limit.terms, prices)
        return spare <= 10 * _SOLVER_NOISE * max(sizes, default=ZERO)

    def limits_on_rounding(self) -> Iterator[_RankedLimit]:
        """Gives the limits that rounding must keep.

        An equality may be missed by one last decimal a price.
        """
        for at, (source, (limit, is_equality)) in enumerate(self.constraints):
            if isinstance(source, RegulatoryLimit):
                yield _RankedLimit(at, _REGULATORY_RANK, limit)
            elif is_equality:
                allowance, negated = self.allowance(limit), {k: -w for k, w in limit.terms.items()}
                yield _RankedLimit(at, _EQUALITY_RANK, Limit(limit.terms, allowance + limit.most))
                yield _RankedLimit(at, _EQUALITY_RANK, Limit(negated, allowance - limit.most))
            elif source is not None:
                most = limit.most + DIVISION_ERROR / 2
                yield _RankedLimit(at, _INEQUALITY_RANK, Limit(limit.terms, most))

    def allowance(self, limit: Limit) -> Decimal:
        return rounding_allowance(limit.terms, lambda _: self.last_decimal)

    def with_margins(self, broken: Collection[int], share: Decimal) -> Problem:
        """Tightens these constraints by a share of the most that rounding can move them."""
        constraints = [constraint for _, constraint in self.constraints]
        for at in broken:
            limit = constraints[at].limit
            constraints[at] = Constraint(
                Limit(limit.terms, limit.most - share * self.allowance(limit))
            )
        return Problem(list(self.unknowns.values()), constraints)

    def settled(self, solution: Solution) -> dict[PriceKey, Decimal]:
        """Gives the solver's prices, with any that is only noise away from 0 set to 0."""
        return {
            key: price if abs(price) > _SOLVER_NOISE * self.unknowns[key].scale else ZERO
            for key, price in solution.prices.items()
        }


def _round_prices_and_list_broken_limits(
    statement: _PriceConstraints, prices: Mapping[PriceKey, Decimal], places: int
) -> tuple[dict[PriceKey, Decimal], list[_RankedLimit]]:
    """Gives the rounded prices, and the limits that they break."""
    ranked, plain = list(statement.limits_on_rounding()), statement.plain
    rounding = Rounding(prices, plain.units, [each.limit for each in ranked], places, _SOLVER_NOISE)
    # A price that a rule fixes by itself must come out the same in every option.
    equalities = (each.limit.terms for each in ranked if each.rank == _EQUALITY_RANK)
    rounding.round_to_nearest(key for terms in equalities if len(terms) == 1 for key in terms)
    repair(rounding, [each.rank for each in ranked])
    rounding.round_up_towards(at for at, each in enumerate(plain.limits) if each.group is None)
    broken = [each for each, room in zip(ranked, rounding.room, strict=True) if room < 0]
    return rounding.prices(), broken


def _round_prices_without_breaking_rules(
    statement: _PriceConstraints, prices: Mapping[PriceKey, Decimal], places: int, solver: Solver
) -> dict[PriceKey, Decimal]:
    """Rounds the prices.

    If that breaks a rule, it solves again with some room to spare under it.
    """
    best, broken = _round_prices_and_list_broken_limits(statement, prices, places)
    fewest, tightened = len(broken), set[int]()
    for share in _ROUNDING_MARGINS:
        tightened |= {each.constraint for each in broken if each.rank == _INEQUALITY_RANK}
        if not (fewest and tightened):
            break
        if (solution := solver.solve(statement.with_margins(tightened, share))) is None:
            break
        found, broken = _round_prices_and_list_broken_limits(
            statement, statement.settled(solution), places
        )
        if len(broken) < fewest and all(each.rank == _INEQUALITY_RANK for each in broken):
            best, fewest = found, len(broken)
    return best


def under_policy(
    plain: PlainProposal, rules: Sequence[AppliedRule], places: int, solver: Solver
) -> PolicyPrices:
    statement, every_rule = _PriceConstraints(plain, rules, places), range(len(rules))

    def can_be_met(some: Collection[int]) -> bool:
        problems = statement.problem(some), statement.problem_of_ratios(some)
        return all(map(solver.can_be_met, problems))

    solution = solver.solve(statement.problem(every_rule))
    found = statement.settled(solution) if solution else {}
    if not (solution and all(found.values())) and not can_be_met(every_rule):
        raise NoPricesError(smallest_clash(every_rule, can_be_met))
    if solution is None:
        raise NoPricesError([])
    pairs = zip(statement.constraints, solution.multipliers, strict=True)
    tight = [
        Tight(source, limit, multiplier)
        for (source, (limit, _)), multiplier in pairs
        if source is not None and statement.is_tight(limit, found)
    ]
    rounded = _round_prices_without_breaking_rules(statement, found, places, solver)
    return PolicyPrices({**plain.prices, **found}, {**plain.prices, **rounded}, tight)
