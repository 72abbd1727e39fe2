# SPDX-License-Identifier: GPL-3.0-or-later
"""Mth-band filters and delays, from their specs."""

import numpy as np
import pytest
from gnuradio.polyfir import design, kernel
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support import noise


@settings(max_examples=12)
@given(st.integers(2, 12), st.floats(0.1, 0.9), st.integers(20, 100), st.booleans())
@example(256, 0.2, 60, False)
@example(64, 0.2, 60, True)
@example(2, 0.01, 80, False)
@example(3, 0.3, 120, True)
def test_mth_band(factor, rolloff, atten_db, dont_care):
    d = design.mth_band(factor, rolloff, atten_db, dont_care=dont_care)
    centre_phase = d.taps[d.latency % factor :: factor]
    assert np.array_equal(
        centre_phase, np.eye(1, len(centre_phase), d.latency // factor)[0] / factor
    )
    gain = np.abs(np.fft.rfft(d.taps, 1 << 19))
    slow = np.linspace(0, factor, len(gain))  # In units of the slow rate's Nyquist frequency.
    stopped = (slow >= 1 + rolloff) & (
        (np.abs((slow + 1) % 2 - 1) <= 1 - rolloff) | (not dont_care)
    )
    assert gain[stopped].max() <= 10 ** (-atten_db / 20)

    x = noise(300)
    y = kernel.Interpolator(d, x.dtype).process(x)[d.latency :: factor]
    assert np.array_equal(y, x[: len(y)])


@pytest.mark.parametrize(("order", "signs"), [(68, (1, 1)), (74, (-1, -1)), (72, (-1, 1))])
def test_both_supersymmetries_and_their_mixture(order, signs):
    d = design.mth_band(
        5, 0.2, 50, dont_care=True, structure=design.MthBand(order, [3, 4]), strict=False
    )
    for q, (tail, sign) in enumerate(zip((3, 4), signs, strict=True), 1):
        component = d.taps[(order // 2 + q) % 5 :: 5]
        assert np.array_equal(component[:tail], sign * component[::-1][:tail])
    assert d.multipliers == len(np.unique(np.abs(d.taps[d.taps != 0])))


@pytest.mark.parametrize("factor", [4, 7, 32])
def test_supersymmetry_saves_multipliers(factor):
    d = design.mth_band(factor, 0.1, dont_care=True)
    assert any(d.layout.tails)
    assert d.multipliers < 0.85 * design.mth_band(factor, 0.1).multipliers


def delay_error(taps, delay, freqs):
    return np.abs(
        np.exp(-1j * np.pi * np.outer(freqs, np.arange(len(taps)) - delay)) @ taps - 1
    ).max()


@settings(max_examples=20)
@given(
    st.floats(0, 1, exclude_max=True),
    st.floats(0.05, 0.93),
    st.integers(-110, -10),
    st.sampled_from(["minimax", "least_squares"]),
)
@example(0, 0.8, -60, "minimax")
@example(0.5, 0.8, -120, "minimax")
def test_fractional_delay(fraction, bandwidth, error_db, method):
    d = design.fractional_delay(fraction, bandwidth, error_db, method=method)
    assert d.latency == int(d.latency)
    assert delay_error(d.taps, d.latency + fraction, np.linspace(0, bandwidth, 4001)) <= 10 ** (
        error_db / 20
    )


@pytest.mark.parametrize("fraction", [0.1, 0.45])
def test_the_tail_is_the_longest_that_meets_the_spec(fraction):
    d = design.fractional_delay(fraction, 0.9, -70, minimize="multipliers")
    assert d.layout.tail >= 6
    longer = design.FractionalDelay(d.order, d.layout.tail + 1)
    assert design.fractional_delay(fraction, 0.9, -70, structure=longer, strict=False).error > 0.98


@settings(max_examples=8)
@given(
    st.sampled_from(["variable_delay", "analytic_delay"]),
    st.floats(0.05, 0.9),
    st.integers(-100, -10),
)
@example("variable_delay", 0.8, -120)
@example("variable_delay", 0.98, -80)
@example("analytic_delay", 0.95, -90)
def test_variable_delays(response, bandwidth, error_db):
    d = getattr(design, response)(bandwidth, error_db)
    freqs = np.linspace(-bandwidth, bandwidth, 1501)
    analytic = response == "analytic_delay"
    for fraction in np.random.default_rng(0).random(12):
        running = kernel.VariableDelay(d, np.complex64)
        running.set_delay(fraction)
        taps = running.process(np.eye(1, d.order + 1)[0])
        assert np.abs(taps - d.taps_at(fraction)).max() < 1e-6
        assert delay_error(
            taps, d.latency + fraction, (1 + freqs) / 2 if analytic else freqs
        ) <= 10 ** (error_db / 20)
        if analytic:
            assert np.abs(d.response(-(1 + freqs) / 2, fraction)).max() <= 10 ** (error_db / 20)


def test_the_complex_delay_needs_no_more_than_the_paper():
    assert design.analytic_delay(0.6, -60).multipliers <= 15


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("factor", lambda: design.mth_band(1, 0.1)),
        ("factor", lambda: design.mth_band(257, 0.1)),
        ("factor", lambda: design.mth_band(2.5, 0.1)),
        ("rolloff", lambda: design.mth_band(4, 1)),
        ("tails", lambda: design.mth_band(7, 0.1, structure=design.MthBand(20, [9, 0, 0]))),
        ("fraction", lambda: design.fractional_delay(1)),
        ("fraction", lambda: design.variable_delay().taps_at(1)),
        ("bandwidth", lambda: design.variable_delay(1)),
        ("bandwidth", lambda: design.variable_delay(0.9999)),
        ("error_db", lambda: design.analytic_delay(0.6, 60)),
        ("structure", lambda: design.variable_delay(structure="spline")),
    ],
)
def test_bad_arguments_are_named(name, call):
    with pytest.raises(ValueError, match=name):
        call()


def test_nearly_equal_mth_band_taps_share_a_product():
    quick, d = (
        design.mth_band(4, 0.2, 50, dont_care=True, minimize=how) for how in ("time", "multipliers")
    )
    assert d.layout.ties
    assert len(np.unique(np.abs(d.taps[d.taps != 0]))) == d.multipliers < quick.multipliers
    assert design.mth_band(4, 0.2, 50, dont_care=True, structure=d.layout).meets_spec
    with pytest.raises(ValueError, match="ties must join"):
        design.mth_band(4, 0.2, structure=design.MthBand(30, ties=[(1, 1)]))
