# SPDX-License-Identifier: GPL-3.0-or-later
"""Linear-phase specs: every structure, the choice among them, and what is refused."""

import math
import os
import pickle
from dataclasses import FrozenInstanceError

import numpy as np
import pytest
from gnuradio.polyfir import design, kernel
from gnuradio.polyfir.design import DesignError, linear_phase
from gnuradio.polyfir.design._store import cache as _cache
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support import CASE_1, CASE_2, SHARP, convolved, measured_error, noise, python


def through_kernel(d):
    return kernel.Filter(d, np.float32).process(np.eye(1, d.order + 1)[0]).astype(float)


@st.composite
def specs(draw):
    width = draw(st.floats(math.log(0.002), math.log(0.2)).map(math.exp))
    low = draw(st.floats(0.002, 0.97)) ** draw(st.sampled_from([1, 2])) * (1 - 2 * width) + 1e-4
    band = draw(st.floats(0.01, 0.95)) * (1 - 2 * width - low)
    edges = np.cumsum([low, width, band, width]).tolist()
    ripple, atten = draw(st.sampled_from([0.01, 0.1, 1, 3])), draw(st.integers(20, 110))
    return draw(
        st.sampled_from(
            [
                ("lowpass", *edges[:2], ripple, atten),
                ("highpass", *edges[:2], ripple, atten),
                ("bandpass", *edges, ripple, atten),
                ("bandstop", *edges, ripple, atten),
                ("differentiator", *edges[:2], -min(atten, 90), atten),
                ("hilbert", width, -atten),
            ]
        )
    )


@settings(max_examples=60)
@given(specs())
@example(("lowpass", 0.025, 0.05, 0.1, 120))
@example(("lowpass", 0.4, 0.41, 0.001, 120))
@example(("lowpass", 0.9, 1.0, 0.1, 60))
@example(("highpass", 0, 0.001, 0.1, 60))
@example(("bandpass", 0.1, 0.11, 0.11, 0.12, 0.1, 60))
@example(("bandstop", 0.099, 0.1, 0.1, 0.101, 0.1, 60))
@example(("hilbert", 0.49, -80))
def test_any_spec_is_met_through_the_kernel(spec):
    d = getattr(design, spec[0])(2, *spec[1:])
    assert d.meets_spec
    assert measured_error(through_kernel(d), d) <= 1
    assert d.latency == d.order / 2 == int(d.latency)


NARROW = {
    "lowpass": (design.lowpass, 48e3, 300, 600),
    "DC blocker": (design.highpass, 48e3, 20, 200),
    "highpass": (design.highpass, 48e3, 23e3, 23.5e3),
    "bandpass": (design.bandpass, 48e3, 9.5e3, 9.9e3, 10.1e3, 10.5e3),
    "notch": (design.bandstop, 48e3, 9.5e3, 9.9e3, 10.1e3, 10.5e3),
    "differentiator": (design.differentiator, 48e3, 600, 1200),
}


@pytest.mark.parametrize(
    "structure", ["slicewise", "blockwise", "spline", "interpolated", "direct", "fft"]
)
@pytest.mark.parametrize("name", NARROW)
def test_each_narrowband_structure(name, structure):
    designer, *spec = NARROW[name]
    d = designer(*spec, structure=structure)
    assert d.structure == structure
    assert measured_error(through_kernel(d), d) <= 1


@pytest.mark.parametrize("structure", ["masking", "sinusoidal", "fft"])
@pytest.mark.parametrize(
    "spec",
    [
        ("lowpass", 0.4, 0.405),
        ("lowpass", 0.6, 0.605),
        ("highpass", 0.3, 0.305),
        ("bandpass", 0.2, 0.21, 0.6, 0.61),
        ("bandstop", 0.2, 0.21, 0.6, 0.61),
    ],
    ids=str,
)
def test_each_wideband_structure(spec, structure):
    d = getattr(design, spec[0])(2, *spec[1:], structure=structure)
    assert d.structure == structure
    assert measured_error(through_kernel(d), d) <= 1
    assert d.multipliers < d.order / 5


@pytest.mark.parametrize("center_taps", [0, 6])
@pytest.mark.parametrize("kind", [1, 2, 3, 4])
def test_slicewise_has_all_four_types(kind, center_taps):
    order = 300 + (kind % 2 == 0)
    layout = design.Slicewise(
        order, 3, [0, 30, 60, 80, 100, 120, 140], center_taps and center_taps + kind % 2
    )
    d = (
        design.lowpass(*CASE_1, structure=layout)
        if kind < 3
        else design.differentiator(2, 0.025, 0.05, structure=layout)
    )
    assert linear_phase.classify(d.taps).type == kind
    assert np.abs(np.diff(d.taps[30:60], 4)).max() < 1e-15
    assert measured_error(through_kernel(d), d) <= 1


@pytest.mark.parametrize("structure", ["auto", "slicewise", "spline"])
def test_order_100000(structure):
    d = design.lowpass(2, 0.00006, 0.00012, structure=structure)
    x = noise(250_000) + 1
    assert d.order > 95_000
    assert d.multipliers < 40
    assert measured_error(d.taps, d) <= 1
    assert np.abs(kernel.Filter(d, x.dtype).process(x) - convolved(x, d.taps)).max() < 1e-5


def test_the_choices():
    assert design.lowpass(48e3, 8e3, 12e3).structure == "direct"
    assert design.lowpass(*CASE_2).multipliers < 20
    assert design.lowpass(*SHARP).structure in ("fft", "masking")
    notch, lowpass = design.highpass(2, 0.001, 0.002), design.lowpass(2, 0.001, 0.002)
    assert notch.multipliers <= 2 * lowpass.multipliers


@pytest.mark.parametrize(
    ("designer", "spec", "structure", "most"),
    [
        (design.lowpass, CASE_1, "auto", 10),
        (design.lowpass, CASE_2, "slicewise", 22),
        (design.lowpass, CASE_1, "blockwise", 22),
        (design.differentiator, (2, 0.025, 0.05), "auto", 16),
        (design.lowpass, (2, 0.3, 0.32, 0.5, 40), "masking", 35),
        (design.hilbert, (2, 0.02, -60), "spline", 25),
    ],
)
def test_searches_for_few_multipliers(designer, spec, structure, most):
    lines = []
    with design.progress(lines.append):
        d = designer(*spec, structure=structure, minimize="multipliers")
    assert d.multipliers <= most
    assert measured_error(through_kernel(d), d) <= 1
    assert lines or structure == "blockwise"


@pytest.mark.parametrize("structure", ["slicewise", "spline", "masking", "interpolated", "fft"])
def test_the_same_arguments_give_the_same_design(structure, monkeypatch):
    monkeypatch.setattr(_cache, "find", lambda request: None)
    first, second = (design.lowpass(2, 0.04, 0.055, structure=structure) for _ in range(2))
    assert first is not second
    assert np.array_equal(first.taps, second.taps)
    assert design.lowpass(2, 0.04, 0.055, structure=first.layout, strict=False).order == first.order


@pytest.mark.parametrize("structure", ["slicewise", "blockwise", "spline", "interpolated"])
def test_an_unsuited_structure_names_a_better_one(structure):
    with pytest.raises(DesignError, match=r"does not suit.*structure='(fft|masking)'"):
        design.lowpass(2, 0.499, 0.501, structure=structure)


def test_a_miss_says_by_how_much():
    small = design.Slicewise(120, 2, [0, 30])
    with pytest.raises(DesignError, match=r"times the tolerance.*asked 60 dB.*widen"):
        design.lowpass(*CASE_1, structure=small)
    d = design.lowpass(*CASE_1, structure=small, strict=False)
    assert not d.meets_spec
    assert "MISSES" in str(d)


def test_impossible_requests_are_explained():
    with pytest.raises(DesignError, match=r"Type II.*zero at Nyquist"):
        design.highpass(2, 0.4, 0.5, structure=design.Direct(61))
    with pytest.raises(DesignError, match="limit is 1000000"):
        design.lowpass(2, 0.4, 0.4000001)


@pytest.mark.parametrize(
    ("name", "bad"),
    [
        (name, bad)
        for name, values in {
            "samp_rate": [0, -1, math.inf, "48k"],
            "pass_edge": [0, -1, math.nan, 30e3, None, 1j, True],
            "stop_edge": [1e3, 500, 24001],
            "ripple_db": [0, -0.1],
            "atten_db": [0, -60, 121],
            "structure": ["fancy", 3, design.MthBand(10)],
            "minimize": ["adders", None],
        }.items()
        for bad in values
    ],
)
def test_bad_arguments_are_named(name, bad):
    with pytest.raises(ValueError, match=f"{name} must be"):
        design.lowpass(**{"samp_rate": 48e3, "pass_edge": 1e3, "stop_edge": 2e3, name: bad})


def test_a_design_is_immutable_and_reports():
    d = design.lowpass(2.4e6, 30e3, 60e3)
    with pytest.raises(FrozenInstanceError):
        d.latency = 0
    with pytest.raises(ValueError, match="read-only"):
        d.taps[0] = 1
    assert "asked 60 dB, achieved 6" in str(d)
    assert np.array_equal(pickle.loads(pickle.dumps(d)).taps, d.taps)
    freqs = np.array([0, 1e4, -2e5])
    assert np.allclose(
        d.response(freqs),
        np.exp(-2j * np.pi * np.outer(freqs / 2.4e6, np.arange(d.order + 1))) @ d.taps,
    )


def test_a_shifted_design_passes_one_side():
    d = design.lowpass(1e6, 5e3, 10e3).shifted(-480e3)
    assert np.abs(d.response([-485e3, -475e3])) == pytest.approx(1, abs=0.006)
    assert np.abs(d.response([480e3, 0, -470e3, -490e3])).max() < 1e-3
    with pytest.raises(ValueError, match="center_freq"):
        d.shifted(500_001)


@pytest.mark.parametrize(
    "make",
    [
        lambda: design.lowpass(*CASE_1).shifted(0.3),
        lambda: design.differentiator(2, 0.2, 0.3),
        lambda: design.hilbert(32e3, 20),
        lambda: design.mth_band(7, 0.2),
        lambda: design.fractional_delay(0.3),
        design.variable_delay,
        design.analytic_delay,
        lambda: design.from_taps([1, 2]),
    ],
)
def test_plots(make):
    from matplotlib import pyplot

    figure = make().plot()
    assert len(figure.axes) >= 2
    assert all(axes.lines and axes.get_xlabel() for axes in figure.axes)
    pyplot.close(figure)


def test_designs_are_still_found_and_verified_without_cvxpy(tmp_path):
    code = """
import sys
sys.modules["cvxpy"] = None
from gnuradio.polyfir import design
made = design.lowpass(2, 0.02, 0.04, structure="slicewise"), design.analytic_delay()
print(all(d.meets_spec for d in made))
"""
    assert (
        python("-c", code, env={**os.environ, "XDG_CACHE_HOME": str(tmp_path)}).stdout == "True\n"
    )
