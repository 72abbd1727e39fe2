# SPDX-License-Identifier: GPL-3.0-or-later
"""Latency as part of a spec, and the multirate structure's bound on its aliases."""

import re
from functools import partial

import numpy as np
import pytest
from gnuradio.polyfir import design, kernel
from support import CASE_1, CASE_2, convolved, measured_error, noise


@pytest.mark.parametrize(
    ("designer", "spec"),
    [
        (design.lowpass, CASE_1),
        (design.lowpass, (2, 0.4, 0.42)),
        (design.highpass, (2, 0.01, 0.03)),
        (design.bandpass, (2, 0.28, 0.3, 0.32, 0.34)),
        (design.bandstop, (2, 0.28, 0.3, 0.31, 0.33)),
        (design.differentiator, (2, 0.025, 0.05)),
        (design.hilbert, (2, 0.02)),
        (design.mth_band, (4, 0.2)),
        (design.fractional_delay, (0.3,)),
        (design.variable_delay, ()),
        (design.resampler, (48e3, 44.1e3)),
    ],
    ids=lambda each: getattr(each, "__name__", ""),
)
def test_the_least_latency_that_is_told_can_be_had(designer, spec):
    with pytest.raises(design.DesignError, match="least latency") as refusal:
        designer(*spec, max_latency=1)
    least = float(re.search(r"([\d.]+) samples", str(refusal.value))[1])
    d = designer(*spec, max_latency=least)
    assert d.meets_spec and d.latency <= least <= np.ceil(designer(*spec).latency)


@pytest.mark.parametrize(
    ("make", "latency"),
    [
        (partial(design.resampler, 2.4e6, 37.5e3, 17812.5, 18750, 0.1, 30), 2263),
        (partial(design.resampler, 200e3, 10e6, 12e3, 20e3, 0.1, 110), 2972.5),
        (partial(design.resampler, 61.44e6, 5.12e6, 2.432e6, 2.56e6, 1, 110), 816),
        (partial(design.resampler, 49e3, 1e3, 60, 100, 0.001, 110), 4136),
        (partial(design.lowpass, 2, 0.0326549, 0.097965, 1, 60, structure="multirate"), 41),
    ],
)
def test_a_latency_that_release_065a3a4_reached_can_still_be_had(make, latency):
    d = make(max_latency=latency)
    assert d.meets_spec and d.latency <= latency


@pytest.mark.parametrize(
    "spec",
    [
        ("lowpass", 0.4, 0.41, 0.5, 90),
        ("highpass", 0.3, 0.32, 0.02, 45),
        ("bandpass", 0.2, 0.21, 0.6, 0.61, 0.2, 70),
        ("bandstop", 0.2, 0.23, 0.6, 0.62, 0.1, 80),
        ("differentiator", 0.4, 0.42),
        ("hilbert", 0.01, -70),
    ],
    ids=str,
)
def test_fast_convolution_is_nearly_as_short_as_the_equiripple_filter(spec):
    make = partial(getattr(design, spec[0]), 2, *spec[1:])
    plain, d = make(structure="direct"), make(structure="fft")
    assert measured_error(d.taps, d) <= 1
    assert d.layout.order <= 1.1 * plain.layout.order
    assert d.latency < 5.25 * plain.latency  # The plain order is only estimated.
    assert make(structure=d.layout).meets_spec
    assert make(structure="fft", max_latency=2.5 * plain.latency).latency <= 2.5 * plain.latency
    assert make(structure="fft", max_latency=20 * plain.latency).latency > d.latency


def test_a_slow_stream_is_not_delayed_for_speed():
    audio, radio = (design.lowpass(rate, 0.2 * rate, 0.201 * rate) for rate in (48e3, 2.4e6))
    assert audio.structure == radio.structure == "fft"
    assert audio.latency < 1.2 * audio.layout.order < radio.latency


def test_the_wider_of_two_transition_bands_falls_steadily():
    d = design.bandpass(2, 0.2, 0.21, 0.6, 0.64, 0.2, 70, structure="fft")
    gains = np.abs(d.response(np.linspace(0.6, 0.64, 400)))
    assert np.all(gains - np.minimum.accumulate(gains) < 0.03)


@pytest.mark.parametrize(
    ("count", "most"), [(100, 300), (500, 1000), (500, 9000), (20_000, 40_000)]
)
def test_arbitrary_taps_gain_zeros_in_front(count, most):
    taps, x = noise(count, float) / count, noise(50_000)
    d = design.from_taps(taps, max_latency=most)
    zeros = len(d.taps) - count
    assert zeros > 0 and d.latency == design.from_taps(taps).latency + zeros <= most
    assert (
        np.abs(kernel.Filter(d, x.dtype).process(x) - convolved(x, np.pad(taps, (zeros, 0)))).max()
        < 1e-5
    )


@pytest.mark.parametrize(
    "d",
    [
        lambda: design.lowpass(*CASE_1, structure="multirate"),
        lambda: design.lowpass(*CASE_2, structure="multirate"),
        lambda: design.bandpass(2, 0.28, 0.3, 0.32, 0.34, structure="multirate"),
        lambda: design.bandstop(2, 0.6, 0.604, 0.606, 0.61, structure="multirate"),
        lambda: design.differentiator(2, 0.02, 0.04, structure="multirate"),
        lambda: design.highpass(2, 0.0475, 0.0634, 0.2, 93, structure="multirate"),
    ],
)
def test_the_worst_input_keeps_a_multirate_filter_within_the_first_promise(d):
    """It has the signs of the difference between the kernel's response and the taps."""
    d = d()
    period = int(np.prod(d.layout.factors))
    size = (d.order // period + 2) * period
    impulses = np.eye(period, size + period, dtype=np.float32)
    errors = [kernel.Filter(d, "float32").process(x) - convolved(x, d.taps) for x in impulses]
    for last in range(size - period, size, max(period // 8, 1)):
        n = np.arange(last + 1)
        x = np.sign([errors[k % period][last - k + k % period] for k in n]).astype(np.float32)
        assert abs(kernel.Filter(d, "float32").process(x)[-1] - convolved(x, d.taps)[-1]) < 1e-5
    assert measured_error(d.taps, d) <= 1


@pytest.mark.parametrize("freq", [0, 1e-4, 1e-3, 0.02])
def test_a_multirate_differentiator_keeps_its_relative_error_on_slow_tones(freq):
    """Aliases the size of the first promise's allowance would swamp so small a derivative."""
    d = design.differentiator(2, 0.02, 0.04, -70, 70, structure="multirate")
    n, w = np.arange(3 * d.order), np.pi * freq
    y = kernel.Filter(d, "complex64").process(np.exp(1j * w * n).astype(np.complex64))
    wanted = 1j * w * np.exp(1j * w * (n - d.latency))
    rounding = 6e-7
    assert np.abs(y - wanted)[d.order :].max() <= w * 10 ** (-70 / 20) + rounding
