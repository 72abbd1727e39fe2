# SPDX-License-Identifier: GPL-3.0-or-later
"""The short filters that change the rate, against a linear program."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio.polyfir import design
from gnuradio.polyfir.design._structures.rate import multiband
from gnuradio.polyfir.design._structures.rate.bsplines import weighted_band
from scipy.optimize import linprog
from support import CASE_1


def amplitudes(factor, length, x):
    """Of each tap, at x + m for each m."""
    times = (np.arange(length) - (length - 1) / 2) / factor
    return np.cos(2 * np.pi * (x + np.arange(factor)[:, None])[..., None] * times)


@pytest.mark.parametrize(
    ("factor", "length", "edges"),
    [(2, 7, (0.2, 0.3)), (5, 16, (0.1875, 0.25)), (8, 24, (0.05, 0.2)), (32, 96, (0.1, 0.17))],
)
def test_no_taps_leave_much_smaller_aliases(factor, length, edges):
    found = multiband.fit(factor, length, multiband.Band(*edges, added=False))
    x, weight = weighted_band(*edges)
    own, *images = amplitudes(factor, length, x)
    rows = np.vstack(images * (weight / (own @ found.taps))[:, None]) / found.images
    assert np.abs(rows @ found.taps).max() == pytest.approx(1, rel=0.02)
    bound = -np.ones((len(rows), 1))
    best = linprog(
        np.eye(length + 1)[-1],
        np.block([[rows, bound], [-rows, bound]]),
        np.zeros(2 * len(rows)),
        [[*np.ones(length), 0]],
        [1],
        bounds=(None, None),
    )
    assert best.fun > 10 ** (-1 / 20)


def test_a_layout_has_b_splines_unless_it_says_otherwise():
    d = design.lowpass(*CASE_1, structure="multirate")
    assert d.layout.multiband and d.order == d.layout.filter_order
    assert design.lowpass(*CASE_1, structure=d.layout).meets_spec
    splines = design.lowpass(*CASE_1, structure=design.Multirate(26, [8], [6]))
    assert splines.meets_spec and splines.order == 8 * 26 + 2 * 6 * 7
    with pytest.raises(design.DesignError):
        design.lowpass(*CASE_1, structure=replace(d.layout, multiband=False))
