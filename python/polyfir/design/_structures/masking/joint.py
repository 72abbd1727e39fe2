# SPDX-License-Identifier: GPL-3.0-or-later
"""Optimising all the subfilters of a cascade at once.

T. Saramäki and H. Johansson showed that this shortens the masks by a third. The problem is
not convex: here it is damped Gauss-Newton on the error's p-norm, with p doubling.
"""

import math
from dataclasses import replace

import numpy as np

from ..._base import Array, report
from ..._spec.target import Target
from ..._spectrum import Grid, amplitude, fold, tap_amplitudes, uniform_amplitude
from .stages import Cascade, Part


class Joint:
    """Optimises cascades with one set of strides against one target."""

    def __init__(self, target: Target, strides: tuple[int, ...]):
        self._grid = Grid.for_order(target.plain_order, 28, target.edges, math.prod(strides))
        self._limits = target.limits(self._grid.freqs)
        self._middle = (self._limits.upper + self._limits.lower) / 2
        self._spacings = [math.prod(strides[:depth]) for depth in range(len(strides) + 1)]
        size = self._grid.size
        self._folds = [
            np.rint(fold(np.arange(size + 1) * s / size) * size / s).astype(int)
            for s in self._spacings
        ]
        self.work = 0.0  #: About the seconds spent, counted so that searches repeat exactly.

    def _amplitude(self, part: Part, depth: int) -> Array:
        spacing = self._spacings[depth]
        uniform = uniform_amplitude(part.half, part.order, part.sign, self._grid.size // spacing)
        extra = tap_amplitudes(self._grid.extra * spacing, part.order, part.sign) @ part.half
        return np.concatenate([uniform[self._folds[depth]] if depth else uniform, extra])

    def _evaluate(self, cascade: Cascade) -> tuple[Array, list[tuple[Array, Array]], Array]:
        """The errors; each stage's F and G1 - G2; and the amplitude."""
        response = self._amplitude(cascade.inner, len(cascade.strides))
        stages = []
        for depth in reversed(range(len(cascade.strides))):
            first, *second = (self._amplitude(part, depth) for part in cascade.masks[depth])
            difference = first - second[0] if second else first
            stages.append((response, difference))
            response = response * difference + second[0] if second else response * difference
        self.work += 1.6e-8 * self._grid.size * (len(cascade.parts) + 2)
        return self._limits.errors(response), stages[::-1], response

    def _jacobian(self, cascade: Cascade, stages: list[tuple[Array, Array]], rows: Array) -> Array:
        def columns(part: Part, depth: int, weight: Array) -> Array:
            freqs = self._grid.freqs[rows] * self._spacings[depth]
            return tap_amplitudes(freqs, part.order, part.sign) * weight[:, None]

        blocks, gain = [], 1 / self._limits.unit[rows]
        for depth, (inner, difference) in enumerate(stages):
            shares = inner[rows], 1 - inner[rows]
            blocks += [
                columns(p, depth, gain * s)
                for p, s in zip(cascade.masks[depth], shares, strict=False)
            ]
            gain = gain * difference[rows]
        self.work += 2.5e-8 * len(rows) * cascade.multipliers
        return np.hstack([*blocks, columns(cascade.inner, len(stages), gain)])

    def _rows(self, errors: Array, power: int) -> Array:
        if power < 32:
            rows = np.concatenate(
                [np.arange(0, self._grid.size, 14), np.arange(self._grid.size, len(errors))]
            )
            return rows[errors[rows] > 0]
        return self._grid.peaks(errors, 0.2 * errors.max())

    def _norm(self, errors: Array, power: int) -> float:
        sizes = errors[self._rows(errors, power)]
        return float(sizes.max() * np.sum((sizes / sizes.max()) ** power) ** (1 / power))

    def optimize(
        self, cascade: Cascade, first_power: int = 2, decide: bool = False, budget: float = math.inf
    ) -> tuple[Cascade, float]:
        """The best cascade, and its error. `decide` stops once it is clearly over or under 1."""
        state = self._evaluate(cascade)
        best, lowest = cascade, float(state[0].max())
        damping, power = 1e-4, first_power
        while power <= 2048 and not (decide and lowest <= 1) and self.work < budget:
            norm = self._norm(state[0], power)
            for _ in range(60):
                errors, stages, response = state
                rows = self._rows(errors, power)
                root = (errors[rows] / errors[rows].max()) ** (power / 2 - 1)
                rows, root = rows[root > 1e-4], root[root > 1e-4]
                jacobian = self._jacobian(cascade, stages, rows) * root[:, None]
                gradient = (
                    np.sign(response[rows] - self._middle[rows]) * errors[rows] * root
                ) @ jacobian
                normal = jacobian.T @ jacobian
                scale = np.diag(normal.diagonal() + 1e-3 * normal.diagonal().mean())
                before = norm
                for _ in range(12):
                    step = -np.linalg.solve(normal + damping * scale, gradient) / (power - 1)
                    improved = False
                    # Far from the optimum, Newton's step on a high power is much too short.
                    for stretch in (1, 3, 9):
                        trial = _moved(cascade, stretch * step)
                        trial_state = self._evaluate(trial)
                        trial_norm = self._norm(trial_state[0], power)
                        if not trial_norm < norm:
                            break
                        accepted, improved = (trial, trial_state), True
                        gain, norm = 1 - trial_norm / norm, trial_norm
                        if gain < 0.01 or power == 2:
                            break
                    damping = max(damping / 4, 1e-13) if improved else damping * 6
                    if improved:
                        cascade, state = accepted
                        break
                if state[0].max() < lowest:
                    best, lowest = cascade, float(state[0].max())
                if (
                    norm > before * (1 - (2e-4 if budget == math.inf else 3e-3))
                    or (decide and lowest <= 1)
                    or self.work > budget
                ):
                    break
            damping = min(damping, 1e-4)
            if decide and power >= 32 and lowest > 1.01 + 7 / power:
                break
            power *= 2
        return best, lowest

    def trim(self, cascade: Cascade, shares: tuple[float, ...], budget: float) -> Cascade:
        """Cut all masks at once, by the first of `shares` that still meets the target."""
        for count, share in enumerate(shares):
            trial, last = cascade, len(cascade.parts) - 1
            for index, part in enumerate(cascade.parts):
                if len(part.half) > 5:
                    trial = resized(
                        trial, index, -round(len(part.half) * share * (0.3 if index == last else 1))
                    )
            # The deepest cut may spend most of the budget, but not all.
            trial, error = self.optimize(
                trial, decide=True, budget=budget * (0.7 if count == 0 else 1)
            )
            if error <= 1:
                return trial
        return cascade

    def shave(self, cascade: Cascade, budget: float) -> Cascade:
        """Take a multiplier from each subfilter in turn, while the target can still be met."""
        hopeful = list(range(len(cascade.parts)))
        while hopeful and self.work < budget:
            index = hopeful.pop(0)
            if len(cascade.parts[index].half) < 2:
                continue
            trial, error = self.optimize(resized(cascade, index, -1), 4, decide=True)
            if error <= 1:
                cascade = trial
                hopeful.append(index)
            report(f"masking: {cascade.multipliers} multipliers with strides {cascade.strides}")
        return cascade


def _moved(cascade: Cascade, step: Array) -> Cascade:
    changes = np.split(step, np.cumsum([len(part.half) for part in cascade.parts])[:-1])
    return cascade.with_parts(
        [replace(p, half=p.half + c) for p, c in zip(cascade.parts, changes, strict=True)]
    )


def resized(cascade: Cascade, index: int, change: int) -> Cascade:
    """With `change` more taps at each end of one subfilter."""
    parts = cascade.parts
    part = parts[index]
    half = np.pad(part.half, (change, 0)) if change > 0 else part.half[-change:]
    parts[index] = Part(half, part.order + 2 * change, part.sign)
    return cascade.with_parts(parts)


def with_common_part(cascade: Cascade, order: int) -> Cascade:
    """A one-stage cascade with its shorter mask made common, and the other divided by it."""
    masks = list(cascade.masks[0])
    which = int(masks[1].order < masks[0].order)
    common, other = masks[which], masks[1 - which]
    freqs = np.linspace(0, 1, 16 * (order + other.order) + 64)
    gain, wanted = (amplitude(part.half, part.order, part.sign, freqs) for part in (common, other))
    matrix = tap_amplitudes(freqs, order, 1) * gain[:, None]
    ridge = 1e-6 * len(freqs) * np.eye(matrix.shape[1])
    masks[1 - which] = Part(np.linalg.solve(matrix.T @ matrix + ridge, wanted @ matrix), order)
    masks[which] = Part(np.ones(1), 0)
    return Cascade((1, *cascade.strides), ((common,), tuple(masks)), cascade.inner)
