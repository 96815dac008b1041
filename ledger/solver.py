"""Solves a policy's problem with Clarabel, in floating point. The domain tests the answer exactly.

Importing this module loads NumPy and SciPy, so only a proposal with a policy does so.
"""

from decimal import Decimal
from typing import Any, NamedTuple

import clarabel
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from domain.pricing.proposing.problem import Problem, Solution

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]

_TOLERANCE = 1e-12  # Clarabel aims for this, and stops short when it can get no nearer.
_MISS_ALLOWED = 1e-9  # A row that is missed by under this fraction of its largest term is kept.
_COST_NOISE = 1e-10
_MOST_REFINEMENTS = 8


class _ConstraintMatrix(NamedTuple):
    """Holds the constraints on each price's relative move, each divided by its largest term."""

    matrix: Any
    bounds: Vector
    is_equality: Mask
    sizes: Vector

    def misses(self, moves: Vector) -> Vector:
        """Measures how far these moves miss each constraint, relative to the size of its terms."""
        over = self.matrix @ moves - self.bounds
        size = 1 + abs(self.matrix) @ np.abs(moves) / 10
        misses: Vector = np.where(self.is_equality, np.abs(over), over) / size
        return misses

    def are_kept(self, moves: Vector) -> bool:
        return bool(np.all(self.misses(moves) <= _MISS_ALLOWED))


def _constraint_matrix(problem: Problem) -> _ConstraintMatrix:
    columns = {each.key: at for at, each in enumerate(problem.unknowns)}
    limits = [each.limit for each in problem.constraints]
    starts = np.cumsum([0, *(len(limit.terms) for limit in limits)])
    weights = np.array([float(weight) for limit in limits for weight in limit.terms.values()])
    places = np.array([columns[key] for limit in limits for key in limit.terms], dtype=int)
    matrix = sparse.csr_matrix((weights, places, starts), shape=(len(limits), len(columns)))
    most = np.array([float(limit.most) for limit in limits])
    bounds = most - matrix @ np.array([float(each.plain) for each in problem.unknowns])
    matrix = matrix @ sparse.diags([float(each.scale) for each in problem.unknowns])
    sizes = abs(matrix).max(axis=1).toarray().ravel()
    sizes = np.where(sizes > 0, sizes, np.where(bounds == 0, 1, np.abs(bounds)))
    is_equality = np.array([each.is_equality for each in problem.constraints], dtype=bool)
    sizes = np.where(is_equality, sizes, np.maximum(sizes, bounds))  # A limit may be far away.
    return _ConstraintMatrix(sparse.diags(1 / sizes) @ matrix, bounds / sizes, is_equality, sizes)


def _minimise_quadratic(
    curvature: Vector, slope: Vector, matrix: Any, bounds: Vector, is_equality: Mask
) -> tuple[Vector, Vector, bool]:
    """Minimises ½ curvature × x² + slope × x.

    It gives x, its multipliers, and whether it succeeded.
    """
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = _TOLERANCE
    if is_equality.all():  # This takes one linear solve, which needs the default regularisation.
        settings.iterative_refinement_max_iter, settings.iterative_refinement_stop_ratio = 30, 1.1
    else:
        settings.static_regularization_constant = _TOLERANCE
    order, equalities = np.argsort(~is_equality, kind="stable"), int(is_equality.sum())
    cones = [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(len(order) - equalities)]
    found = clarabel.DefaultSolver(
        sparse.diags(curvature).tocsc(),
        slope,
        matrix[order].tocsc(),
        bounds[order],
        cones,
        settings,
    ).solve()
    multipliers = np.empty(len(order))
    multipliers[order] = found.z
    return np.array(found.x), multipliers, str(found.status) in ("Solved", "AlmostSolved")


def _refine_moves_on_binding_constraints(
    curvature: Vector, slope: Vector, rows: _ConstraintMatrix, moves: Vector, multipliers: Vector
) -> Vector:
    """Solves again with the tight rows as equalities, and without the others.

    Revenues differ a billionfold, and an interior-point answer is rough in the least of them.
    """

    def cost(of: Vector) -> float:
        return float((curvature * of / 2 + slope) @ of)

    # If a row is wrongly taken as tight, the answer costs more, and the first one stands.
    most = cost(moves) + _COST_NOISE * (np.abs(curvature * moves / 2) + np.abs(slope)) @ np.abs(
        moves
    )
    give = rows.matrix.power(2) @ (1 / curvature)  # A multiplier of 1 moves its row this far.
    tight = rows.is_equality | (multipliers * give > rows.bounds - rows.matrix @ moves)
    for _ in range(_MOST_REFINEMENTS):
        pulls = np.zeros(len(tight))
        found, pulls[tight], _ = _minimise_quadratic(
            curvature, slope, rows.matrix[tight], rows.bounds[tight], tight[tight]
        )
        if rows.are_kept(found) and cost(found) <= most:
            moves = found
        is_slack = (pulls * give < -_MISS_ALLOWED) & ~rows.is_equality
        misjudged = np.where(tight, is_slack, rows.misses(found) > _MISS_ALLOWED)
        if not misjudged.any():
            break
        tight ^= misjudged
    return moves


def _least_relaxation_to_be_feasible(rows: _ConstraintMatrix) -> tuple[float, Vector]:
    """Finds how far every row must be eased for some moves to keep them all, and those moves.

    This has an answer even where the rows clash, so it rests on no proof of infeasibility.
    """
    matrix, bounds, is_equality, _ = rows
    count = matrix.shape[1]
    matrix = sparse.vstack([matrix, -matrix[is_equality], sparse.csr_matrix((1, count))])
    bounds = np.concatenate([bounds, -bounds[is_equality], [0]])
    eased = sparse.hstack([matrix, -np.ones((len(bounds), 1))]).tocsr()
    slope = np.append(np.zeros(count), 1)
    found, _, _ = _minimise_quadratic(
        0 * slope, slope, eased, bounds, np.zeros(len(bounds), dtype=bool)
    )
    return float(found[-1]), found[:-1]


def _solve_for_best_price_moves(
    curvature: Vector, slope: Vector, rows: _ConstraintMatrix, reach: float
) -> tuple[Vector, Vector] | None:
    """Finds the best moves, in units of `reach`,
    since Clarabel gives up on an answer that is far away.
    """
    near, slope = rows._replace(bounds=rows.bounds / reach), slope / reach
    moves, multipliers, is_found = _minimise_quadratic(curvature, slope, *near[:3])
    if not is_found:
        return None
    moves = _refine_moves_on_binding_constraints(curvature, slope, near, moves, multipliers) * reach
    return (moves, multipliers * reach) if rows.are_kept(moves) else None


class ClarabelSolver:
    def solve(self, problem: Problem) -> Solution | None:
        unknowns = problem.unknowns
        if not unknowns:
            nothing = Solution({}, [Decimal(0)] * len(problem.constraints))
            return nothing if self.can_be_met(problem) else None
        rows, weights = (
            _constraint_matrix(problem),
            np.array([float(each.weight) for each in unknowns]),
        )
        unit = float(np.sqrt(weights.max() * weights.min()))
        curvature = 2 * weights / unit
        slope = np.array([-float(each.reward * each.scale) for each in unknowns]) / unit
        found = _solve_for_best_price_moves(curvature, slope, rows, 1)
        if found is None:
            easing, moves = _least_relaxation_to_be_feasible(rows)
            if easing > _MISS_ALLOWED or not (
                found := _solve_for_best_price_moves(
                    curvature, slope, rows, 1 + np.abs(moves).max()
                )
            ):
                return None
        pairs = zip(unknowns, found[0].tolist(), strict=True)
        return Solution(
            {each.key: each.plain + each.scale * Decimal(move) for each, move in pairs},
            list(map(Decimal, (found[1] * unit / rows.sizes).tolist())),
        )

    def can_be_met(self, problem: Problem) -> bool:
        if problem.unknowns:
            return _least_relaxation_to_be_feasible(_constraint_matrix(problem))[0] <= _MISS_ALLOWED
        return all(
            each.limit.most == 0 if each.is_equality else each.limit.most >= 0
            for each in problem.constraints
        )
