# SPDX-License-Identifier: GPL-3.0-or-later
"""The Remez exchange, for direct-form filters between arbitrary lower and upper bounds.

Library versions take a few flat bands. A stage of a masking filter must instead fit
whatever room the other stages have left at each frequency.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft, linalg

from .._base import Array
from .._spec.target import Target
from .._spectrum import Grid, half_length, tap_amplitudes
from .orders import smallest

#: Frequencies that are closer than this share of the grid's step count as one.
SAME_FREQUENCY = 1e-4


@dataclass(frozen=True)
class Mask:
    grid: Grid
    lower: Array
    upper: Array

    @classmethod
    def of(cls, target: Target, grid: Grid) -> "Mask":
        limits = target.limits(grid.freqs)
        return cls(grid, limits.lower, limits.upper)

    def resampled(self, size: int, extra: Array) -> "Mask":
        """On another grid, which also keeps this one's extra frequencies."""
        grid = Grid(size, np.concatenate([extra, self.grid.extra]))
        position = grid.freqs[: size + 1 + len(extra)] * self.grid.size
        index = np.minimum(position.astype(int), self.grid.size - 1)

        def sample(values: Array) -> Array:
            between = values[index] + (position - index) * (values[index + 1] - values[index])
            return np.concatenate([between, values[self.grid.size + 1 :]])

        return Mask(grid, sample(self.lower), sample(self.upper))


def _least_squares(grid: Grid, wanted: Array, weight: Array, order: int, sign: int) -> Array:
    """Its error alternates often enough to start the exchange from."""

    def project(values: Array, doubled: Array) -> Array:
        uniform = fft.rfft(values[: grid.size + 1], 4 * grid.size)[doubled].conj()
        return uniform + values[grid.size + 1 :] @ np.exp(
            0.5j * np.pi * np.outer(grid.extra, doubled)
        )

    doubled = order - 2 * np.arange(half_length(order, sign))
    sums = project(weight**2, 2 * np.arange(order + 1)).real
    normal = (
        sums[np.abs(doubled[:, None] - doubled) // 2]
        + sign * sums[(doubled[:, None] + doubled) // 2]
    )
    normal[np.diag_indices_from(normal)] += 1e-14 * sums[0]
    moments = project(weight**2 * wanted, doubled)
    half = np.linalg.solve(normal, moments.real if sign > 0 else moments.imag)
    return half * np.where(doubled, 1, 2)


def _alternation(errors: Array, level: float, count: int) -> Array:
    """Up to `count` large errors of alternating sign, none below `level`."""
    large = np.flatnonzero(np.abs(errors) >= level)
    sizes = np.abs(errors[large])
    cycles = np.diff(errors[large] > 0, prepend=errors[large[0]] <= 0)
    run = np.cumsum(cycles) - 1
    tops = np.flatnonzero(sizes == np.maximum.reduceat(sizes, np.flatnonzero(cycles))[run])
    chosen = large[tops[np.diff(run[tops], prepend=-1) > 0]]
    while len(chosen) > count:
        sizes = np.abs(errors[chosen])
        weakest = int(np.argmin(sizes))
        if len(chosen) == count + 1 or weakest in (0, len(chosen) - 1):
            chosen = chosen[1:] if sizes[0] < sizes[-1] else chosen[:-1]
        else:
            neighbour = weakest + (-1 if sizes[weakest - 1] < sizes[weakest + 1] else 1)
            chosen = np.delete(chosen, [weakest, neighbour])
    return chosen


def _distinct(grid: Grid, weight: Array) -> Array:
    """The grid's indices in rising frequency, with only the tightest of any that coincide.

    An edge may fall on a uniform point, or a rounding away. The exchange could take both, and
    its system would then be singular but for that rounding.
    """
    rising = np.argsort(grid.freqs, kind="stable")
    groups = np.cumsum(np.diff(grid.freqs[rising], prepend=-1) > SAME_FREQUENCY / grid.size)
    tightest_first = np.lexsort((-weight[rising], groups))
    return rising[tightest_first][np.diff(groups, prepend=0) > 0]


def remez(mask: Mask, order: int, sign: int, accuracy: float = 1e-4) -> tuple[Array, float]:
    """The taps up to the centre, and their worst error; 1 or less is inside the mask."""
    grid = mask.grid
    wanted = (mask.upper + mask.lower) / 2
    weight = 2 / np.maximum(mask.upper - mask.lower, 1e-13)
    forced = ((grid.freqs == 0) & (sign < 0)) | (
        (grid.freqs == 1) & ((order % 2 == 1) == (sign > 0))
    )
    weight[forced] = 0
    rising = _distinct(grid, weight)
    rising = rising[~forced[rising]]
    count = half_length(order, sign) + 1

    best = half = _least_squares(grid, wanted, weight, order, sign)
    lowest, level = np.inf, 0.0
    for _ in range(60):
        errors = (weight * (grid.amplitude(half, order, sign) - wanted))[rising]
        peak = np.abs(errors).max()
        if peak < lowest:
            best, lowest = half, peak
        # Near 1 a search needs to know on which side the optimum lies.
        undecided = level <= 1 < lowest and lowest > level * 1.002
        if (lowest <= level * (1 + accuracy) and not undecided) or not 1e-9 < peak < np.inf:
            break
        chosen = _alternation(errors, min(level * 0.999, peak), count)
        if len(chosen) < count:
            chosen = _alternation(errors, 0, count)
        if len(chosen) < count:
            spare = np.setdiff1d(np.linspace(0, len(rising) - 1, 2 * count).astype(int), chosen)
            chosen = np.union1d(
                chosen, spare[np.linspace(0, len(spare) - 1, count - len(chosen)).astype(int)]
            )
        points = rising[chosen]
        ripple = (-1.0) ** np.arange(count) / weight[points]
        system = np.column_stack([tap_amplitudes(grid.freqs[points], order, sign), ripple])
        *_, solution, singular = linalg.lapack.dgesv(system, wanted[points])
        if singular:
            break
        half, level = solution[:-1], abs(solution[-1])
        # No true level is above an error that has been reached (C. de la Vallee Poussin), so
        # such a one comes of rounding, and is no sign of convergence.
        if level > lowest * (1 + accuracy):
            level = 0.0
    return best, float(lowest)


def shortest(
    mask: Mask, sign: int, parity: int, guess: float, slack: float, most: float = math.inf
) -> tuple[int, Array]:
    """The lowest order, give or take the fraction `slack`, that fits the mask; and its taps."""
    least = 2 if sign < 0 and not parity else parity
    limit = min(3 * guess + 40, mask.grid.size / 3, most)
    return smallest(lambda order: remez(mask, order, sign, 0.03), guess, least, limit, slack)
