# SPDX-License-Identifier: GPL-3.0-or-later
"""An equiripple filter that follows any curve."""

from dataclasses import replace

from .._base import Array, DesignError
from .._solvers.remez import Mask, shortest
from .._spec.arguments import Spec
from .._spec.options import Options
from .._spec.target import Target
from .._spectrum import Grid, mirrored
from . import direct
from .selective import Realization, Selective

#: A curve's order cannot be foreseen, so the search starts low, on ever finer grids.
FIRST_GUESS, GROWTH, LAST_GUESS = 24, 3, 2000
#: Of the ripple. The rest is for the difference between the curve and what the user sampled.
RIPPLE_SHARE = 0.9


def _estimate(target: Target) -> float:
    if target.plain_order > 0.75 * direct.MAX_DIRECT_ORDER:
        raise DesignError(
            f"this spec needs about {target.plain_order:.0f} taps, and the limit is "
            f"{direct.MAX_DIRECT_ORDER}; raise stop_edge, or leave the stopband to a lowpass"
        )
    return max(target.plain_order, FIRST_GUESS)


def _shortest(target: Target) -> tuple[int, Array]:
    curve, *rest = target.bands
    target = replace(
        target, bands=(replace(curve, tolerance=RIPPLE_SHARE * curve.tolerance), *rest)
    )
    guess = _estimate(target)
    while True:
        mask = Mask.of(target, Grid.for_order(3 * guess, 32, direct.band_points(target)))
        try:
            return shortest(mask, 1, 0, guess, 0.02, direct.MAX_DIRECT_ORDER)
        except DesignError as error:
            if (guess := guess * GROWTH) > LAST_GUESS:
                raise DesignError(f"{error}; smooth the curve, or raise ripple_db") from None


def shortest_taps(target: Target) -> Array:
    order, half = _shortest(target)
    return mirrored(half, order, 1)


def _search(target: Target) -> Realization:
    order, half = _shortest(target)
    return direct.realized(half, order, 1)


class _Magnitude(Selective):
    layout_advice = search_advice = "Smooth the curve, raise ripple_db, lower the attenuation"

    def check(self, spec: Spec, options: Options) -> None:
        assert spec.target
        _estimate(spec.target)


STRUCTURE = _Magnitude(
    direct.STRUCTURE.name,
    direct.STRUCTURE.layouts,
    fit=direct.STRUCTURE.fit,
    estimate=_estimate,
    fastest=_search,
    fewest=_search,
    count=None,
    responses=("magnitude",),
)
