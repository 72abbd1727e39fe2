# SPDX-License-Identifier: GPL-3.0-or-later
"""A first stage that many channels share: an oversampled polyphase analysis bank.

After R. Crochiere's weighted overlap-add, and F. Harris's channelizers. A channel takes the bin
nearest to its centre, so the prototype is flat over the passband and half a bin more, and stops
from the bins' rate less the stop edge and half a bin.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..._base import Array
from ..._description.converter import FEWEST_BINS, MOST_BINS
from ..._description.program import MOST_PHASES
from ..._solvers import kaiser
from ..._solvers.orders import smallest
from ..._spectrum import half_length, mirrored, uniform_amplitude
from .. import cost
from .sharp import Goal

#: The prototype's shares of the two tolerances.
RIPPLE_SHARE, LEAK_SHARE = 0.25, 0.9
#: The bins' rates that are tried, in output rates, and in stop edges for a narrow channel.
OVERSAMPLING = (2, 3, 4, 6, 8, 16)
STOP_EDGES = (4, 8, 16)


@dataclass(frozen=True)
class Bank:
    bins: int
    hop: int
    #: Of the prototype, as fractions of Nyquist.
    flat: float
    stopped: float
    tolerance: float

    @property
    def order(self) -> float:
        """About the prototype's."""
        return 1.04 * kaiser.order_for(self.stopped - self.flat, self.tolerance)

    @property
    def cost(self) -> float:
        return cost.analysis(self.bins, self.hop, self.order + 1)

    def prototype(self) -> Array:
        cut = (self.flat + self.stopped) / 2

        def attempt(order: int) -> tuple[Array, float]:
            n = np.arange(half_length(order, 1))[::-1]
            half = cut * np.sinc(cut * n) * kaiser.window(n, order, self.stopped - self.flat)
            gain = uniform_amplitude(half, order, 1, size := 32 * order)
            flat, stopped = gain[: int(self.flat * size) + 3], gain[int(self.stopped * size) :]
            return half, max(
                np.abs(flat - 1).max(), np.abs(stopped).max(initial=0)
            ) / self.tolerance

        order, half = smallest(attempt, self.order, 2, 3 * self.order + 20, 0.01)
        return mirrored(half, order, 1)


def banks(goal: Goal, in_rate: Fraction) -> Iterator[Bank]:
    """The cheapest for each of several hops."""
    nyquist = float(in_rate) / 2
    tolerance = min(RIPPLE_SHARE * goal.ripple, LEAK_SHARE * goal.leak)
    hops = {int(in_rate / goal.out_rate / each) for each in OVERSAMPLING}
    hops |= {int(2 * nyquist / goal.stop_edge / each) for each in STOP_EDGES}
    for hop in sorted({min(each, MOST_PHASES // 4) for each in hops if each >= 2}):
        options = []
        for power in range(int(math.log2(FEWEST_BINS)), int(math.log2(MOST_BINS)) + 1):
            offset = 1 / (1 << power)
            flat, stopped = (
                goal.pass_edge / nyquist + offset,
                2 / hop - goal.stop_edge / nyquist - offset,
            )
            if stopped - flat > 0.1 / hop:
                options.append(Bank(1 << power, hop, flat, stopped, tolerance))
        if options:
            yield min(options, key=lambda each: each.cost)
