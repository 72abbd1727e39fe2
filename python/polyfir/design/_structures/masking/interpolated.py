# SPDX-License-Identifier: GPL-3.0-or-later
"""Interpolated FIR filters: F(z^stride), with a mask that removes its images.

Y. Neuvo, C.-Y. Dong and S. K. Mitra's structure, with the multistage form of T. Saramäki,
Neuvo and Mitra. It serves one narrow passband anywhere or, as a complement, one narrow stopband.
"""

from dataclasses import dataclass

from ..._base import integers
from ..selective import Selective
from . import multistage
from .multistage import MAX_SUBFILTER_ORDER, MultistageLayout


@dataclass(frozen=True)
class Interpolated(MultistageLayout):
    """An inner filter of `order`, behind one mask for each of `strides`, outermost first.

    With `complement` the result is taken from the delayed input. With `joint` all the
    subfilters are optimised together, which is slower and does better.

    Args:
        order: Of the innermost filter, even.
        strides: In samples of the stage outside each.
        mask_orders: One entry for each stride.
        complement: Whether the result is taken from the delayed input.
        joint: Whether all subfilters are optimised together.

    Raises:
        ValueError: If a field is out of range.
    """

    structure = "interpolated"

    def __post_init__(self) -> None:
        self._check(integers("mask_orders", self.mask_orders, 1, MAX_SUBFILTER_ORDER))


STRUCTURE = Selective(
    "interpolated",
    (Interpolated,),
    fit=multistage.fit,
    estimate=lambda target: multistage.ranked_plans(target, False, False)[0][0].cost,
    fastest=lambda target: multistage.fastest(target, False, Interpolated),
    fewest=lambda target: multistage.fewest(target, False, Interpolated, budget=40),
    count=lambda target: multistage.ranked_plans(target, False, True)[0][0].cost,
)
