# SPDX-License-Identifier: GPL-3.0-or-later
"""The exchange, on specs whose edges fall on the grid, or within a rounding of it."""

import numpy as np
import pytest
from gnuradio.polyfir import design
from gnuradio.polyfir.design._solvers.remez import Mask, remez
from gnuradio.polyfir.design._spectrum import Grid
from scipy import signal
from support import SHARP, measured_error


@pytest.mark.parametrize("seed", range(40))
def test_it_reaches_the_optimum_when_a_frequency_is_there_twice(seed):
    random = np.random.default_rng(seed)
    order, size = 2 * int(random.integers(10, 40)), 4000
    low = random.integers(400, 2800)
    edges = np.array([low, low + int(random.uniform(3, 6) * size / order)]) / size
    nudges = random.choice([0, 1e-16, -1e-16, 1e-13, -1e-13], 6)
    grid = Grid(size, np.tile(edges, 3) + nudges)
    passed, stopped = grid.freqs <= edges[0] + 1e-12, grid.freqs >= edges[1] - 1e-12
    room = np.where(passed | stopped, 0.01, 1e3)
    _, error = remez(Mask(grid, passed - room, passed + room), order, 1)
    gain = np.abs(
        signal.freqz(
            signal.remez(order + 1, [0, *edges, 1], [1, 0], fs=2, grid_density=64),
            worN=grid.freqs,
            fs=2,
        )[1]
    )
    assert error == pytest.approx(np.abs(gain - passed)[passed | stopped].max() / 0.01, rel=0.01)


@pytest.mark.parametrize("nudge", [0, 1e-16, -2e-16, 1e-13, -1e-11, 1e-9])
def test_a_masking_layout_does_not_hang_on_the_last_bit_of_its_edges(nudge):
    layout = design.Masking(162, [16], [(70, 98)])
    d = design.lowpass(2, 0.4 + nudge, 0.402 + nudge, *SHARP[3:], structure=layout, strict=False)
    assert measured_error(d.taps, d) < 1.1
