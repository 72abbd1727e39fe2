# SPDX-License-Identifier: GPL-3.0-or-later
"""The plain filter that a stock block would be given for the same spec."""

import math

import numpy as np
from gnuradio.polyfir import design
from gnuradio.polyfir.design import Design
from gnuradio.polyfir.design._design import blueprint_of
from gnuradio.polyfir.design._structures import direct

#: Up to here the shortest direct form is solved for.
LONGEST_SOLVED = 1200


def plain_taps(d: Design) -> list[float]:
    """The shortest plain filter's taps or, for a long one, noise that is a little shorter.

    A stock kernel's speed depends only on the number of taps.
    """
    arguments = d.spec
    response = arguments.pop("response")
    if response == "from_taps":
        return list(np.trim_zeros(d.taps))
    if response == "mth_band":  # Free of the exact zeros, and with any don't-care bands.
        target = blueprint_of(d).spec.target
        assert target
        order = direct.STRUCTURE.fewest(target).program.order
    elif (order := math.floor(0.97 * blueprint_of(d).spec.target.plain_order)) <= LONGEST_SOLVED:  # type: ignore[union-attr]
        return list(
            getattr(design, response)(**arguments, structure="direct", minimize="multipliers").taps
        )
    return list(np.random.default_rng(0).standard_normal(order + 1) / order)
