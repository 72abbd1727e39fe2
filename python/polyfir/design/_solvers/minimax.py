# SPDX-License-Identifier: GPL-3.0-or-later
"""Minimax design over a linear basis: taps up to the centre = fixed + basis @ unknowns.

A small program is solved on a few frequencies. The peaks of its error on a dense grid
join them, and it is solved again.
"""

from functools import cached_property

import numpy as np

from .._base import Array
from .._spec.target import Limits, Target
from .._spectrum import Grid, amplitude, half_length, tap_amplitudes
from .chebyshev import Solver, fit_limits, screen_lp, solve_lp


class Minimax:
    """Fits bases of one order to one target, remembering the frequencies that mattered."""

    def __init__(self, target: Target, order: int, unknowns: int, hints: Array | None = None):
        self.target = target
        self.order = order
        self.points = np.empty(0)
        self._table: Array | None = np.empty((0, half_length(order, target.sign)))
        self._add(self._first_points(unknowns))
        if hints is not None:
            self._add(hints)

    def _first_points(self, unknowns: int) -> Array:
        """Three to a ripple near each transition, then ever further apart."""
        ripple = 2 / max(self.order, 2)
        steps = np.arange(4 * unknowns + 24)
        growth = (1 + self.order / len(steps)) ** (2 * np.maximum(steps / len(steps) - 0.5, 0))
        away = np.cumsum(growth * np.minimum(steps / 4, 1)) * ripple / 3
        parts = [np.linspace(0, 1, 2 * unknowns + 17), self.target.edges]
        for below, above in self.target.transitions:
            parts += [below.high - away, np.linspace(below.high, above.low, 6), above.low + away]
        for band in self.target.bands:
            parts.append(np.linspace(band.low, band.high, 5))
        points = np.concatenate(parts)
        return points[(points >= 0) & (points <= 1)]

    def _add(self, points: Array) -> None:
        new = np.setdiff1d(points, self.points)
        self.points = np.concatenate([self.points, new])
        self._limits = self.target.limits(self.points)
        if self._table is not None and len(self.points) * self.order < 8e6:
            self._table = np.vstack(
                [self._table, tap_amplitudes(new, self.order, self.target.sign)]
            )
        else:
            self._table = None

    def _amplitudes(self, half: Array, first: int = 0) -> Array:
        if self._table is not None:
            return self._table[first:] @ half
        return amplitude(half, self.order, self.target.sign, self.points[first:])

    @cached_property
    def _dense(self) -> tuple[Grid, Limits]:
        density = 64 if self.order < 1000 else 32 if self.order < 20000 else 6
        ripple = 2 / self.order if self.order else 1
        # The ripples next to an edge are the narrowest.
        near = (self.target.edges[:, None] + np.linspace(-2, 2, 161) * ripple).ravel()
        near = near[(near >= 0) & (near <= 1)] if self.order >= 1000 else near[:0]
        grid = Grid.for_order(self.order, density, np.concatenate([self.target.edges, near[:1000]]))
        return grid, self.target.limits(grid.freqs)

    def _dense_errors(self, basis: Array, unknowns: Array, fixed: Array | None) -> Array:
        grid, limits = self._dense
        half = basis @ unknowns + (0 if fixed is None else fixed)
        return limits.errors(grid.amplitude(half, self.order, self.target.sign))

    def _fit(
        self, matrix: Array, fixed: Array | None, solver: Solver, rows: Array | slice
    ) -> tuple[Array, float]:
        limits = self._limits
        if fixed is not None:
            offset = self._amplitudes(fixed)
            limits = Limits(limits.lower - offset, limits.upper - offset, limits.unit)
        return fit_limits(matrix[rows], limits[rows], solver)

    def screen(self, basis: Array, fixed: Array | None = None) -> float:
        """The error on the frequencies so far: a close lower bound, quickly."""
        return self._fit(self._amplitudes(basis), fixed, screen_lp, slice(None))[1]

    def refine(
        self, basis: Array, fixed: Array | None = None, give_up: float = np.inf
    ) -> tuple[Array, float]:
        """The unknowns and their error on the dense grid, or a bound once it passes `give_up`."""
        grid, _ = self._dense
        matrix = self._amplitudes(basis)
        for _ in range(20):
            unknowns, bound = self._fit(matrix, fixed, screen_lp, slice(None))
            if bound > give_up:
                return unknowns, bound
            errors = self._dense_errors(basis, unknowns, fixed)
            peaks = grid.peaks(errors, bound * (1.0001 if self.order < 1000 else 1.0005) + 1e-6)
            if len(peaks) == 0:
                break
            known = len(self.points)
            self._add(grid.freqs[peaks[np.argsort(-errors[peaks])[: 3 * len(unknowns) + 20]]])
            if len(self.points) == known:
                break
            matrix = np.vstack([matrix, self._amplitudes(basis, known)])
            if self.order >= 20000 and errors.max() < min(1.03 * bound, 0.97):
                break  # A round is slow at this order, and the target is met with room.
        self._matrix = matrix
        return unknowns, float(errors.max())

    def solve(self, basis: Array, fixed: Array | None = None) -> Array:
        """The unknowns, from cvxpy, on the frequencies that refining found."""
        screened, error = self.refine(basis, fixed)
        matrix = self._matrix
        offset = 0 if fixed is None else self._amplitudes(fixed)
        errors = self._limits.errors(matrix @ screened + offset)
        # Rows far inside their limits cannot be active at the optimum.
        rows = np.argsort(-errors)[: 4 * len(screened) + 40]
        rows = np.union1d(rows, np.arange(0, len(matrix), 6))
        solved, _ = self._fit(matrix, fixed, solve_lp, rows)
        return (
            solved if self._dense_errors(basis, solved, fixed).max() <= 1.0001 * error else screened
        )
