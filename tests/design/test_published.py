# SPDX-License-Identifier: GPL-3.0-or-later
"""The papers' layouts, solved again, against figures recomputed on dense grids."""

from math import comb

import numpy as np
import pytest
from gnuradio.polyfir import design
from gnuradio.polyfir.design import (
    AnalyticFarrow,
    Blockwise,
    FractionalDelay,
    GeneralizedMasking,
    Masking,
    MthBand,
    Sinusoidal,
    Slicewise,
    Spline,
)
from gnuradio.polyfir.design._description.integer_taps import accumulator_table, integer_basis
from support import CASE_1, CASE_2, SHARP, measured_error

DIFFERENTIATOR = (2, 0.025, 0.05, -60, 60)


@pytest.mark.parametrize(
    ("designer", "spec", "layout", "error", "multipliers"),
    [
        (design.lowpass, CASE_1, Slicewise(220, 3, [0, 23, 50, 81, 98]), 0.951, 22),
        (
            design.lowpass,
            CASE_1,
            Slicewise(220, 2, [0, 10, 21, 31, 43, 53, 65, 76, 87, 98]),
            0.988,
            31,
        ),
        (design.lowpass, CASE_1, Slicewise(220, 4, [0, 31, 71, 98]), 0.916, 22),
        (design.lowpass, CASE_1, Blockwise(11, 20, 3), 0.993, 22),
        (design.lowpass, CASE_1, Spline(26, 8, 4), 0.836, 14),
        (design.lowpass, CASE_1, Spline(21, 10, 5), 0.696, 11),
        (
            design.lowpass,
            CASE_2,
            Slicewise(870, 3, [0, 87, 136, 195, 252, 319, 355, 413]),
            0.985,
            34,
        ),
        (design.lowpass, CASE_2, Slicewise(880, 3, [0, 92, 200, 324, 392]), 0.982, 22),
        (design.lowpass, CASE_2, Spline(21, 40, 5), 0.697, 11),
        (design.differentiator, DIFFERENTIATOR, Blockwise(10, 23, 3), 0.967, 20),
        (
            design.differentiator,
            DIFFERENTIATOR,
            Slicewise(332, 3, [0, 37, 74, 111, 148]),
            0.699,
            22,
        ),
        (
            design.hilbert,
            (32e3, 20, -80),
            Slicewise(2041, 4, [0, 430, 725, 880, 955, 990], 30),
            1.008,
            48,
        ),
        (
            design.lowpass,
            SHARP,
            Sinusoidal(3058, 2, [0, 343, 806, 1170, 1352, 1447, 1482, 1507], 21, [0.4009]),
            1.000,
            67,
        ),
    ],
    ids=lambda value: type(value).__name__ if hasattr(value, "structure") else "",
)
def test_piecewise_polynomial_layouts(designer, spec, layout, error, multipliers):
    d = designer(*spec, structure=layout, strict=False)
    assert d.error == pytest.approx(error, abs=0.002)
    assert measured_error(d.taps, d) == pytest.approx(error, abs=0.004)
    assert d.multipliers == multipliers


@pytest.mark.parametrize(
    ("layout", "error", "multipliers"),
    [
        (Masking(122, [21], [(55, 77)], joint=True), 1.000, 129),
        (GeneralizedMasking(122, 21, 46, 55), 0.993, 114),
    ],
)
def test_jointly_optimised_masking(layout, error, multipliers):
    d = design.lowpass(*SHARP, structure=layout, strict=False)
    # The problem is not convex. This optimum is 1.2% and 1.4% above the reference figures.
    assert measured_error(d.taps, d) <= 1.015 * error
    assert d.multipliers == multipliers


def test_the_original_masking_design():
    d = design.lowpass(*SHARP, structure=Masking(162, [16], [(70, 98)]))
    assert (d.multipliers, d.order) == (168, 2690)
    assert measured_error(d.taps, d) <= 1


@pytest.mark.parametrize(
    ("order", "tail", "energy_db", "multipliers"),
    [(40, 0, -84.68, 41), (42, 14, -85.07, 29), (42, 15, -82.46, 28)],
)
def test_least_squares_delays(order, tail, energy_db, multipliers):
    d = design.fractional_delay(
        0.1, 0.9, structure=FractionalDelay(order, tail), method="least_squares", strict=False
    )
    freqs = (np.arange(20000) + 0.5) * 0.9 / 20000
    energy = 0.9 * np.mean(
        np.abs(d.response(freqs) - np.exp(-1j * np.pi * freqs * (order / 2 + 0.1))) ** 2
    )
    assert 10 * np.log10(energy) == pytest.approx(energy_db, abs=0.02)
    assert d.multipliers == multipliers
    assert np.array_equal(d.taps[:tail], -d.taps[::-1][:tail])


@pytest.mark.parametrize(
    ("layout", "atten_db", "multipliers"),
    [(MthBand(198), 60.06, 86), (MthBand(222, [11, 11, 13]), 60.003, 62)],
)
def test_seventh_band(layout, atten_db, multipliers):
    d = design.mth_band(7, 0.1, 60, dont_care=True, structure=layout)
    freqs = np.concatenate([np.linspace(c - 0.9, min(c + 0.9, 7), 6000) / 7 for c in (2, 4, 6)])
    assert -20 * np.log10(np.abs(d.response(freqs)).max()) == pytest.approx(atten_db, abs=0.006)
    assert d.multipliers == multipliers


def test_complex_delay():
    d = design.analytic_delay(0.6, -60, structure=AnalyticFarrow([8, 8, 6, 8, 4]))
    freqs = np.linspace(0.2, 0.8, 601)
    errors = [
        np.abs(
            [d.response(freqs, u) - np.exp(-1j * np.pi * freqs * (8 + u)), d.response(-freqs, u)]
        ).max()
        for u in np.linspace(0, 1, 200, endpoint=False)
    ]
    assert 0.000836 <= max(errors) <= 0.000848  # The reference figure, and the paper's.
    assert (d.multipliers, d.latency) == (15, 8)


@pytest.mark.parametrize("length", [7, 20, 23])
def test_the_integer_bases(length):
    m = length
    a = accumulator_table("A", m)
    assert list(a[1, :2]) == [1 - m, 2]
    assert list(a[3, :4]) == [0, 6 - 5 * m + m * m, 18 - 6 * m, 12]
    assert list(a[4, :5]) == [
        0,
        0,
        2 * m * m - 14 * m + 24,
        48 - 12 * m,
        24,
    ]  # The paper misprints a42.
    b = accumulator_table("B", m)
    assert list(b[3, :4]) == [0, m * m + 5 * m + 6, -6 * m - 18, 12]
    assert list(b[5]) == [
        0,
        0,
        -(m**3) - 12 * m * m - 47 * m - 60,
        12 * m * m + 108 * m + 240,
        -60 * m - 300,
        120,
    ]
    for name, table, binomial in (("A", a, comb), ("B", b, lambda n, k: comb(n + k, k))):
        blocks = table @ np.array([[binomial(n, k) for n in range(m)] for k in range(6)], object)
        assert np.array_equal(blocks, integer_basis(name, m, np.arange(m)))
        for degree, block in enumerate(blocks):
            assert np.array_equal(block, (-1) ** degree * block[::-1])
