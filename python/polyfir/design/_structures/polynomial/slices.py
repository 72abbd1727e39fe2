# SPDX-License-Identifier: GPL-3.0-or-later
"""Searching for where slices start, which the thesis did by trial and error."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..._base import MAX_ORDER, Array, DesignError, report
from ..._solvers.minimax import Minimax
from ..._spec.target import Target

#: Moving the starts seldom takes an error down by more than this.
HOPELESS = 4.5


@dataclass(frozen=True)
class Slices:
    """A trial layout. Slices are placed by their reach from the centre, outermost first."""

    degree: int
    reaches: tuple[int, ...]
    free: int = 0  #: Free taps up to the centre.
    smooth: bool = False  #: Whether one polynomial runs through the centre.

    def order(self, parity: int) -> int:
        return 2 * self.reaches[0] - parity

    @property
    def starts(self) -> tuple[int, ...]:
        return tuple(self.reaches[0] - reach for reach in self.reaches)

    def centre_taps(self, parity: int, sign: int) -> int:
        if parity or not self.free:
            return 2 * self.free
        return 2 * self.free - sign

    @property
    def valid(self) -> bool:
        gaps = -np.diff([*self.reaches, self.free])
        return bool(np.all(gaps > 0)) and 2 * self.reaches[0] <= MAX_ORDER


def even_slices(degree: int, order: float, count: int, smooth: bool = False) -> Slices:
    """For a narrowband response, which is equally smooth throughout."""
    pieces = count - smooth / 2
    return Slices(
        degree, tuple(round(order / 2 * (pieces - k) / pieces) for k in range(count)), 0, smooth
    )


def shrinking_slices(degree: int, order: float, count: int, free: int) -> Slices:
    """For a response like 1/n, whose pieces must shorten towards the centre."""
    # Its height and so its error rise towards the centre, so the ratios narrow there too.
    shares = np.cumsum([0, *np.linspace(1.25, 0.75, count)]) / count
    reaches = order / 2 * (2 * (free + 0.5) / order) ** shares[:-1]
    return Slices(degree, tuple(round(reach) for reach in reaches), free)


class Scorer:
    """Scores trial layouts against one target."""

    def __init__(self, target: Target, basis: Callable[[Slices], Array], unknowns: int):
        self.target = target
        self._basis = basis
        self._unknowns = unknowns
        self.hints = np.empty(0)
        self.work = 0.0  #: About the seconds spent, counted so that searches repeat exactly.
        self.deadline = math.inf  #: Past so much work, every layout is screened out.
        self._solver = lru_cache(maxsize=6)(self._new_solver)

    def _new_solver(self, order: int) -> Minimax:
        solver = Minimax(self.target, order, self._unknowns, self.hints)
        self.work += 1e-8 * order * len(solver.points)
        return solver

    def screen(self, trial: Slices) -> float:
        if not trial.valid or self.work > self.deadline:
            return math.inf
        solver = self._solver(trial.order(self.target.parity))
        basis = self._basis(trial)
        entries = len(solver.points) * basis.shape[1] * max(basis.shape[1] / 100, 1)
        self.work += 1.5e-3 + 1.5e-7 * entries * (1 + len(basis) / 2000)
        return solver.screen(basis)

    def error(self, trial: Slices, give_up: float = 1) -> float:
        """On the dense grid, if it is below `give_up`."""
        if not trial.valid:
            return math.inf
        solver = self._solver(trial.order(self.target.parity))
        known = len(solver.points)
        error = solver.refine(self._basis(trial), give_up=give_up)[1]
        self.hints = np.concatenate([self.hints, solver.points[known:]])[-8 * self._unknowns :]
        self.work += 0.05 + 1e-5 * solver.order
        return error


def first_that_meets(scorer: Scorer, trials: Iterator[Slices]) -> Slices:
    for trial in trials:
        if scorer.error(trial) <= 1:
            return trial
    raise DesignError("no arrangement of slices met the spec")


def _descend(scorer: Scorer, start: Slices, unit: int = 1) -> tuple[Slices, float]:
    """A pattern search over the reaches, in whole `unit`s in proportion to the slices."""
    best, lowest = start, scorer.screen(start)
    for share in (0.2, 0.1, 0.05, 0.02, 0.008):
        for _ in range(4):
            before = lowest
            gaps = -np.diff([*best.reaches, best.free])
            room = np.minimum(gaps, np.concatenate([gaps[:1], gaps[:-1]]))
            steps = unit * np.maximum(np.round(share * room / unit), 1).astype(int)
            singles = list(np.diag(steps))
            groups = [steps * (np.arange(len(steps)) <= k) for k in range(1, len(steps))]
            for move in singles + groups:
                for direction in (1, -1):
                    moved = False
                    while lowest < math.inf:
                        reaches = tuple(int(r) for r in best.reaches + direction * move)
                        error = scorer.screen(trial := replace(best, reaches=reaches))
                        if error > lowest * 0.9998:
                            break
                        best, lowest, moved = trial, error, True
                    if moved:
                        break
            if lowest <= 1 and (lowest := scorer.error(best, 1.3)) <= 1:
                return best, lowest
            if lowest > 0.99 * before:
                break
        if lowest > 1.15 + 12 * share or steps.max() == unit > 1:
            break
        scorer.error(best, 1.5)  # So that screening sees this layout's worst frequencies.
        lowest = scorer.screen(best)
    return best, scorer.error(best, 1.3) if lowest <= 1 else lowest


def snapped(trial: Slices, unit: int) -> Slices:
    """With each reach at the nearest multiple of `unit` that keeps the slices apart."""
    reaches = [trial.free // unit * unit]
    for reach in trial.reaches[::-1]:
        reaches.append(max(round(reach / unit) * unit, reaches[-1] + unit))
    return replace(trial, reaches=tuple(reaches[:0:-1]))


def fastest(
    scorer: Scorer, best: Slices, shapes: list[Slices], unit: int, budget: float = 0.6
) -> Slices:
    """Of `shapes`, which rise in cost, the first that meets the target as it is or after
    descending by `unit`s; or else `best`."""
    shapes = [snapped(shape, unit) for shape in shapes]
    ready = next(
        (
            i
            for i, each in enumerate(shapes)
            if scorer.screen(each) <= 1 and scorer.error(each) <= 1
        ),
        len(shapes),
    )
    best = shapes[ready] if ready < len(shapes) else best
    scorer.deadline = scorer.work + budget
    for shape in shapes[:ready]:
        if scorer.screen(shape) < HOPELESS:
            trial, error = _descend(scorer, shape, unit)
            if error <= 1:
                return trial
    return best


def fewest(
    scorer: Scorer,
    best: Slices,
    shapes: list[Slices],
    multipliers: Callable[[Slices], int],
    budget: float = 150,
) -> Slices:
    """The cheapest layout that descending from any of `shapes` finds, or else `best`."""
    rng = np.random.default_rng(0)
    scores = {
        shape: scorer.screen(shape) for shape in shapes if multipliers(shape) < multipliers(best)
    }
    tries = dict.fromkeys(scores, 0)
    found = {shape: shape for shape in scores}
    while scorer.work < budget:
        # The most promising shape first: one with a low error, that has had few tries.
        hopeful = [
            shape
            for shape in scores
            if multipliers(shape) < multipliers(best)
            and tries[shape] < 8
            and scores[shape] < (1.5 if tries[shape] else 12)
        ]
        if not hopeful:
            break
        shape = min(
            hopeful,
            key=lambda s: math.log(scores[s])
            - 0.03 * (multipliers(best) - multipliers(s))
            + (0.15 * tries[s] if tries[s] else -0.7),
        )
        start = found[shape]
        if tries[shape]:
            gaps = -np.diff([*start.reaches, start.free]) * rng.lognormal(
                0, 0.2, len(start.reaches)
            )
            reaches = start.free + np.cumsum(gaps[::-1])[::-1]
            reaches *= shape.reaches[0] * rng.uniform(0.97, 1.1) / reaches[0]
            start = replace(start, reaches=tuple(round(reach) for reach in reaches))
        trial, error = _descend(scorer, start)
        tries[shape] += 1
        if error <= 1:
            best = trial
        elif error < scores[shape]:
            found[shape], scores[shape] = trial, error
        report(
            f"{multipliers(best)} multipliers so far; {multipliers(trial)} gave error {error:.3f}"
        )
    return best
