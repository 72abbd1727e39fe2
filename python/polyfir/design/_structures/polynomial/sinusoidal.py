# SPDX-License-Identifier: GPL-3.0-or-later
"""Piecewise-polynomial-sinusoidal filters, for sharp edges on wide bands.

R. Lehto, T. Saramäki and O. Vainio: Publication III in Lehto's thesis. Away from its
centre, a sharp filter's response is a smooth envelope times a sine at the edge's frequency.
The envelope is a slicewise filter, run on the input mixed down by that carrier.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..._base import Array, Unsuited, number
from ..._description import costs
from ..._description.program import Builder, term
from ..._solvers.minimax import Minimax
from ..._spec.target import Target
from ..._spectrum import mirrored
from .. import cost
from ..selective import Realization, Selective
from . import slices
from .slices import Scorer, Slices
from .slicewise import (
    SlicedLayout,
    shrinking_shape,
    shrinking_shapes,
    shrinking_time,
    shrinking_trials,
    usual_degree,
)


@dataclass(frozen=True)
class Sinusoidal(SlicedLayout):
    """Slices as in `Slicewise`, times a sine at each of `carriers`, in fractions of Nyquist.

    The order is even. With no carriers, one is put in the middle of each transition band.

    Args:
        order: Of the whole filter.
        degree: Of the polynomials, from 0 to 5.
        starts: Rising tap numbers, from 0.
        center_taps: How many taps around the centre are free.
        carriers: At most two.

    Raises:
        ValueError: If a field is out of range.
    """

    center_taps: int = 1
    carriers: tuple[float, ...] = ()
    structure = "sinusoidal"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.order % 2 or not self.center_taps:
            raise ValueError("order must be even and center_taps odd")
        if np.ndim(self.carriers) != 1 or len(self.carriers) > 2:
            raise ValueError("carriers must be a list of at most two frequencies")
        self._set(carriers=tuple(number("each of carriers", c, 0, 1, "()") for c in self.carriers))

    def _basis(self, carriers: tuple[float, ...]) -> Array:
        envelopes = np.pad(self._pieces(-1).basis(free_taps=False), ((0, 1), (0, 0)))
        from_centre = np.arange(len(envelopes)) - self.order / 2
        free = np.eye(
            len(envelopes), self.center_taps // 2 + 1, self.center_taps // 2 + 1 - len(envelopes)
        )
        return np.hstack(
            [*(envelopes * np.sin(np.pi * c * from_centre)[:, None] for c in carriers), free]
        )

    def _counts(self, carriers: int) -> tuple[int, int]:
        """Each carrier has a cosine and a sine branch, mixed on the way in and out."""
        multipliers, adders = self._polynomial_counts(-1)
        return (
            carriers * (2 * multipliers + 4) + self.center_taps // 2 + 1,
            carriers * (2 * adders + 2) + self.center_taps - 1,
        )

    def _solve(self, target: Target, hints: Array | None = None) -> Realization:
        if target.sign < 0:
            raise Unsuited("the sinusoidal structure makes only symmetric filters")
        carriers = self.carriers or _carriers(target)
        basis = self._basis(carriers)
        unknowns = Minimax(target, self.order, basis.shape[1], hints).solve(basis)
        free = self.center_taps // 2 + 1
        build = Builder()
        terms = [
            term(
                0,
                mirrored(unknowns[-free:], self.center_taps - 1, 1),
                delay=self.order // 2 + 1 - free,
            )
        ]
        for carrier, envelope in zip(
            carriers, np.split(unknowns[:-free], len(carriers)), strict=True
        ):
            phase = -carrier * self.order / 4 - 0.25
            terms.append(
                term(build.modulate(self._pieces(-1).lower(envelope, target), carrier / 2, phase))
            )
        return Realization(self, build.finish(build.fir(*terms)), *self._counts(len(carriers)))


def _carriers(target: Target) -> tuple[float, ...]:
    """Where the response is near one half: a little towards the band with more tolerance."""
    carriers = []
    for below, above in target.transitions:
        share = np.log(below.tolerance) / np.log(below.tolerance * above.tolerance)
        carriers.append(float(below.high + (above.low - below.high) * (0.25 + share / 2)))
    return tuple(carriers)


def _check(target: Target) -> None:
    if target.sign < 0:
        raise Unsuited("it makes only symmetric filters")
    if not 60 < target.plain_order < 30000:
        raise Unsuited(
            "it serves sharp filters of 60 to 30,000 taps, "
            f"and this has about {target.plain_order:.0f}"
        )


def _search(target: Target, thorough: bool) -> Realization:
    _check(target)
    carriers = _carriers(target)
    degree = max(usual_degree(target), 3)

    def layout(trial: Slices) -> Sinusoidal:
        return Sinusoidal(
            trial.order(0), trial.degree, trial.starts, trial.centre_taps(0, 1), carriers
        )

    sized = _balanced(target)
    count, _ = shrinking_shape(sized, degree)
    scorer = Scorer(
        target, lambda trial: layout(trial)._basis(carriers), (count + 2) * (degree + 1)
    )
    best = slices.first_that_meets(scorer, shrinking_trials(sized, degree))
    if thorough:
        shapes = [shape for shape in shrinking_shapes(sized, range(2, 5)) if shape.valid]
        best = slices.fewest(scorer, best, shapes, lambda t: layout(t)._counts(len(carriers))[0])
    return layout(best)._solve(target, scorer.hints)


def _balanced(target: Target) -> Target:
    """An envelope ripples alike either side of its carrier, so the tighter band sets its length."""
    bands = tuple(
        replace(band, tolerance=(band.tolerance * target.tightest**3) ** 0.25)
        for band in target.bands
    )
    return replace(target, bands=bands)


def _estimate(target: Target) -> float:
    _check(target)
    degree = max(usual_degree(target), 3)
    count, free = shrinking_shape(target, degree)
    return 2 * len(target.transitions) * (
        shrinking_time(target, count, free, degree) + 2 * costs.MIX
    ) + cost.fir(2 * free)


STRUCTURE = Selective(
    "sinusoidal",
    (Sinusoidal,),
    fit=Sinusoidal._solve,
    estimate=_estimate,
    fastest=lambda target: _search(target, thorough=False),
    fewest=lambda target: _search(target, thorough=True),
    count=None,  # Masking needs fewer real multipliers.
)
