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

# Clarabel aims for this, and stops short when it can get no nearer.
_CLARABEL_TOLERANCE = 1e-12
# A row counts as kept if it is missed by under this fraction of its largest term.
_FEASIBILITY_TOLERANCE = 1e-9
_RELATIVE_COST_TOLERANCE = 1e-10
_MAX_REFINEMENTS = 8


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
        return bool(np.all(self.misses(moves) <= _FEASIBILITY_TOLERANCE))


def _scaled_constraint_matrix(problem: Problem) -> _ConstraintMatrix:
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
    # An inequality whose bound is larger than all its terms is divided by the bound instead.
    sizes = np.where(is_equality, sizes, np.maximum(sizes, bounds))
    return _ConstraintMatrix(sparse.diags(1 / sizes) @ matrix, bounds / sizes, is_equality, sizes)


def _minimise_quadratic(
    curvature: Vector, slope: Vector, matrix: Any, bounds: Vector, is_equality: Mask
) -> tuple[Vector, Vector, bool]:
    """Minimises ½ curvature × x² + slope × x, and gives x, the multipliers and whether it could."""
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = _CLARABEL_TOLERANCE
    if is_equality.all():  # This takes one linear solve, which needs the default regularisation.
        settings.iterative_refinement_max_iter, settings.iterative_refinement_stop_ratio = 30, 1.1
    else:
        settings.static_regularization_constant = _CLARABEL_TOLERANCE
    order, equalities = np.argsort(~is_equality, kind="stable"), int(is_equality.sum())
    cones = [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(len(order) - equalities)]
    result = clarabel.DefaultSolver(
        sparse.diags(curvature).tocsc(),
        slope,
        matrix[order].tocsc(),
        bounds[order],
        cones,
        settings,
    ).solve()
    multipliers = np.empty(len(order))
    multipliers[order] = result.z
    return np.array(result.x), multipliers, str(result.status) in ("Solved", "AlmostSolved")


def _refine_moves_on_binding_constraints(
    curvature: Vector, slope: Vector, rows: _ConstraintMatrix, moves: Vector, multipliers: Vector
) -> Vector:
    """Solves again with the binding rows as equalities, and without the others.

    Revenues differ a billionfold, and an interior-point answer is rough in the least of them.
    """

    def cost(of: Vector) -> float:
        return float((curvature * of / 2 + slope) @ of)

    # If a row is wrongly taken as binding, the answer costs more, and the first one is kept.
    noise = _RELATIVE_COST_TOLERANCE * (np.abs(curvature * moves / 2) + np.abs(slope))
    max_cost = cost(moves) + noise @ np.abs(moves)
    # A multiplier of 1 moves its row this far.
    sensitivity = rows.matrix.power(2) @ (1 / curvature)
    binding = rows.is_equality | (multipliers * sensitivity > rows.bounds - rows.matrix @ moves)
    for _ in range(_MAX_REFINEMENTS):
        multipliers = np.zeros(len(binding))
        refined, multipliers[binding], _ = _minimise_quadratic(
            curvature, slope, rows.matrix[binding], rows.bounds[binding], binding[binding]
        )
        if rows.are_kept(refined) and cost(refined) <= max_cost:
            moves = refined
        is_slack = (multipliers * sensitivity < -_FEASIBILITY_TOLERANCE) & ~rows.is_equality
        misjudged = np.where(binding, is_slack, rows.misses(refined) > _FEASIBILITY_TOLERANCE)
        if not misjudged.any():
            break
        binding ^= misjudged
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
    result, _, _ = _minimise_quadratic(
        0 * slope, slope, eased, bounds, np.zeros(len(bounds), dtype=bool)
    )
    return float(result[-1]), result[:-1]


def _best_price_moves(
    curvature: Vector, slope: Vector, rows: _ConstraintMatrix, scale: float
) -> tuple[Vector, Vector] | None:
    """Finds the best moves and their multipliers, or None.

    It works in units of `scale`, because Clarabel gives up on an answer that is far away.
    """
    scaled, slope = rows._replace(bounds=rows.bounds / scale), slope / scale
    moves, multipliers, is_solved = _minimise_quadratic(
        curvature, slope, scaled.matrix, scaled.bounds, scaled.is_equality
    )
    if not is_solved:
        return None
    moves = (
        _refine_moves_on_binding_constraints(curvature, slope, scaled, moves, multipliers) * scale
    )
    return (moves, multipliers * scale) if rows.are_kept(moves) else None


class ClarabelSolver:
    def solve(self, problem: Problem) -> Solution | None:
        unknowns = problem.unknowns
        if not unknowns:
            nothing = Solution({}, [Decimal(0)] * len(problem.constraints))
            return nothing if self.can_be_met(problem) else None
        rows = _scaled_constraint_matrix(problem)
        weights = np.array([float(unknown.weight) for unknown in unknowns])
        cost_scale = float(np.sqrt(weights.max() * weights.min()))
        curvature = 2 * weights / cost_scale
        slope = np.array([-float(each.reward * each.scale) for each in unknowns]) / cost_scale
        best = _best_price_moves(curvature, slope, rows, 1)
        if best is None:
            relaxation, moves = _least_relaxation_to_be_feasible(rows)
            if relaxation <= _FEASIBILITY_TOLERANCE:
                best = _best_price_moves(curvature, slope, rows, 1 + np.abs(moves).max())
        if best is None:
            return None
        moves, multipliers = best
        pairs = zip(unknowns, moves.tolist(), strict=True)
        return Solution(
            {unknown.key: unknown.plain + unknown.scale * Decimal(move) for unknown, move in pairs},
            list(map(Decimal, (multipliers * cost_scale / rows.sizes).tolist())),
        )

    def can_be_met(self, problem: Problem) -> bool:
        if problem.unknowns:
            relaxation, _ = _least_relaxation_to_be_feasible(_scaled_constraint_matrix(problem))
            return relaxation <= _FEASIBILITY_TOLERANCE
        return all(
            each.limit.most == 0 if each.is_equality else each.limit.most >= 0
            for each in problem.constraints
        )
