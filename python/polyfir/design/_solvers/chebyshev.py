# SPDX-License-Identifier: GPL-3.0-or-later
"""Small dense minimax problems: solved by cvxpy, and screened by quicker means.

A search tries thousands of layouts and needs only each one's error. Building a cvxpy
problem takes longer than screening ten, so cvxpy gets the layout that wins. Where it is not
installed, as after a plain `make install`, the screened solution is verified in its place.
"""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import linalg

from .._base import Array
from .._spec.target import Limits

#: Beyond this, Clarabel's sparse factorisation of these dense problems takes minutes.
CVXPY_UNKNOWNS = 130

Solver = Callable[[Array, Array], tuple[Array, float]]


def _orthonormal(matrix: Array) -> tuple[Array, Array]:
    """Return q with orthonormal columns, and the matrix that takes q's unknowns to ours."""
    norms = np.linalg.norm(matrix, axis=0) + 1e-300
    q, r, order = linalg.qr(matrix / norms, mode="economic", pivoting=True, check_finite=False)
    rank = int(np.sum(np.abs(np.diag(r)) > 1e-13 * abs(r[0, 0])))
    back = np.zeros((matrix.shape[1], rank))
    back[order[:rank]] = linalg.solve_triangular(r[:rank, :rank], np.eye(rank), check_finite=False)
    return q[:, :rank], back / norms[:, None]


def fit_limits(matrix: Array, limits: Limits, solver: Solver) -> tuple[Array, float]:
    """The x that minimises the largest of limits.errors(matrix @ x), and that error."""
    half_width = (limits.upper - limits.lower) / 2
    middle = (limits.upper + limits.lower) / 2
    # Orthonormal rows, centred on the least-squares fit, keep every number near 1.
    q, back = _orthonormal(matrix / half_width[:, None])
    start = q.T @ (middle / half_width)
    residual: Array = q @ start - middle / half_width
    # Row i asks for |q x + residual| * spread <= error + spread - 1.
    spread = half_width / limits.unit
    rows = q * np.sqrt(len(q))
    step, error = solver(
        np.block([[rows, -1 / spread[:, None]], [-rows, -1 / spread[:, None]]]),
        np.concatenate([1 - 1 / spread - residual, 1 - 1 / spread + residual]),
    )
    return back @ (start + step * np.sqrt(len(q))), error


def screen_lp(rows: Array, bounds: Array) -> tuple[Array, float]:
    """Minimise the last unknown under rows @ x <= bounds, by Mehrotra's interior-point method."""
    cost = np.zeros(rows.shape[1])
    cost[-1] = 1
    x = cost * (1.1 * np.max(bounds / rows[:, -1]) + 0.1)
    slack = np.maximum(bounds - rows @ x, 1e-3)
    dual = np.full(len(bounds), -1 / rows[:, -1].sum())

    def longest(value: Array, change: Array) -> float:
        return 1 / max(1.0, float(np.max(-change / value)))

    for _ in range(60):
        gap = slack @ dual
        mismatch = rows @ x + slack - bounds
        if gap < 1e-5 * max(abs(x[-1]), 1e-3) and np.abs(mismatch).max() < 1e-6:
            break
        ratio = dual / slack
        scaled = rows * np.sqrt(ratio)[:, None]
        factor, failed = linalg.lapack.dpotrf(scaled.T @ scaled)
        if failed:
            break
        centring = np.zeros(len(bounds))
        for corrected in (False, True):
            dx = linalg.lapack.dpotrs(factor, -cost - (centring + ratio * mismatch) @ rows)[0]
            ds = -mismatch - rows @ dx
            dz = centring - dual - ratio * ds
            primal_step, dual_step = longest(slack, ds), longest(dual, dz)
            if not corrected:
                shrink = (slack + primal_step * ds) @ (dual + dual_step * dz) / gap
                centring = (shrink**3 * gap / len(bounds) - ds * dz) / slack
        x += 0.99 * primal_step * dx
        slack += 0.99 * primal_step * ds
        dual += 0.99 * dual_step * dz
    return x[:-1], float(x[-1])


def _cvxpy_for(unknowns: int) -> Any:
    if unknowns > CVXPY_UNKNOWNS:
        return None
    try:
        import cvxpy  # Here, because it takes most of a second.
    except ImportError:
        return None
    return cvxpy


def _minimize(cvxpy: Any, last: object, constraints: list[object]) -> bool:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of accuracy, which verification judges instead.
        try:
            problem = cvxpy.Problem(cvxpy.Minimize(last), constraints)
            problem.solve(solver=cvxpy.CLARABEL)
        except cvxpy.SolverError:
            return False
    return problem.status in (cvxpy.OPTIMAL, cvxpy.OPTIMAL_INACCURATE)


def solve_lp(rows: Array, bounds: Array) -> tuple[Array, float]:
    """As `screen_lp`, by cvxpy."""
    if cvxpy := _cvxpy_for(rows.shape[1]):
        x = cvxpy.Variable(rows.shape[1])
        if _minimize(cvxpy, x[-1], [rows @ x <= bounds]):
            return x.value[:-1], float(x.value[-1])
    return screen_lp(rows, bounds)


class ComplexFit:
    """The real x that minimises the largest |matrix @ x - wanted|, for complex rows."""

    def __init__(self, matrix: Array, wanted: Array):
        q, self._back = _orthonormal(np.concatenate([matrix.real, matrix.imag]))
        flat = np.concatenate([wanted.real, wanted.imag])
        self._start = q.T @ flat
        residual = q @ self._start - flat
        self._scale = max(np.abs(residual).max(), 1e-300)
        self._rows = q.reshape(2, len(matrix), -1) * np.sqrt(len(q))
        self._residual = residual.reshape(2, -1) / self._scale

    def _sizes(self, step: Array) -> Array:
        return np.hypot(*(self._rows @ step + self._residual))

    def _result(self, step: Array) -> tuple[Array, float]:
        change = step * self._scale * np.sqrt(self._residual.size)
        return self._back @ (self._start + change), float(self._sizes(step).max() * self._scale)

    def _reweighted(self, rounds: int, goal: float | None) -> Array:
        """Lawson's algorithm: least squares, with each weight times its row's error."""
        best = np.zeros(self._rows.shape[2])
        sizes = self._sizes(best)
        lowest = sizes.max()
        weights = np.ones(len(sizes))
        for _ in range(rounds):
            if lowest * self._scale <= (goal or 1e-14):
                break
            weights = weights * sizes + 1e-12
            weights /= weights.sum()
            used = np.flatnonzero(weights > 1e-4 / len(weights))
            root = np.sqrt(weights[used])
            rows = (self._rows[:, used] * root[:, None]).reshape(-1, len(best))
            normal = rows.T @ rows + 1e-12 * np.eye(len(best))
            step = -np.linalg.solve(normal, (self._residual[:, used] * root).ravel() @ rows)
            sizes = self._sizes(step)
            if sizes.max() < lowest:
                best, lowest = step, sizes.max()
            # The weighted mean square is a lower bound on the optimum.
            if goal and np.sqrt(weights @ sizes**2) * self._scale > goal:
                break
        return best

    def screen(self, goal: float) -> float:
        """An error that can be reached, good enough to tell whether `goal` can."""
        return self._result(self._reweighted(60, goal))[1]

    def solve(self) -> tuple[Array, float]:
        """By a second-order cone program on the worst rows, until no other row is worse."""
        best = self._reweighted(60, None)
        if self._scale < 1e-14 or not (cvxpy := _cvxpy_for(len(best))):
            return self._result(best)
        sizes = self._sizes(best)
        batch = 4 * len(best) + 20
        chosen = np.union1d(
            np.argsort(-sizes)[:batch], np.arange(0, len(sizes), len(sizes) // batch + 1)
        )
        for _ in range(10):
            x, bound = cvxpy.Variable(len(best)), cvxpy.Variable()
            parts = cvxpy.vstack(
                [self._rows[i, chosen] @ x + self._residual[i, chosen] for i in (0, 1)]
            )
            if not _minimize(cvxpy, bound, [cvxpy.SOC(bound * np.ones(len(chosen)), parts)]):
                break
            sizes = self._sizes(x.value)
            if sizes.max() < self._sizes(best).max():
                best = x.value
            if self._sizes(best).max() <= 1.001 * bound.value:
                break
            worst = np.argsort(-sizes)[:batch]
            chosen = np.union1d(chosen, worst[sizes[worst] > bound.value])
        return self._result(best)
