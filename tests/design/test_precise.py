# SPDX-License-Identifier: GPL-3.0-or-later
from fractions import Fraction
from itertools import accumulate

import numpy as np
from gnuradio.polyfir.design._description.precise import Precise


def test_running_sums_of_running_sums_round_as_exact_ones_do():
    x = np.random.default_rng(0).standard_normal(2000)
    found, exact = Precise(x), list(map(Fraction, x))
    for _ in range(4):
        found, exact = found.running_sum(), list(accumulate(exact))
    assert found.rounded().tolist() == list(map(float, exact))
    assert (found + -Precise(found.high)).rounded().tolist() == found.low.tolist()
