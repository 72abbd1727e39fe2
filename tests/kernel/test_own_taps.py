# SPDX-License-Identifier: GPL-3.0-or-later
"""Interpolation, repeatable=False, complex taps on real samples and gains, against upfirdn."""

import math

import numpy as np
import pytest
from gnuradio import polyfir
from gnuradio.polyfir import design, kernel
from scipy import signal
from support import CASE_1, Live, found, noise, stream, tag

C, F = np.complex64, np.float32


def truth(taps, x, up, down):
    """scipy.signal.upfirdn, by way of a transform where its sums would take long."""
    count, x = math.ceil(len(x) * up / down), x.astype(np.result_type(x, float))
    if len(taps) < 2000 * down:
        return np.pad(signal.upfirdn(taps, x, up, down), (0, count))[:count]
    return signal.oaconvolve(np.kron(x, np.eye(up)[0]), taps)[::down][:count]


def check(y, taps, x, up=1, down=1):
    wanted = truth(taps, x, up, down)
    size = max(np.abs(taps[phase::up]).sum() for phase in range(up))
    assert y.shape == wanted.shape
    assert np.abs(y - wanted).max() <= 1e-5 * np.abs(x).max() * size


def in_pieces(running, x, random):
    sizes = np.exp(random.uniform(0, math.log(len(x)), 60)).astype(int)
    cuts = np.cumsum(sizes)[np.cumsum(sizes) < len(x)]
    return np.concatenate([running.process(piece) for piece in np.split(x, cuts)])


def some_taps(random, count, factor):
    taps = random.standard_normal(count)
    if random.random() < 0.6:
        window = ["hamming", "blackmanharris", ("kaiser", 7)][random.integers(3)]
        taps = signal.firwin(count, random.uniform(0.3, 0.99) / factor, window=window)
    if random.random() < 0.3:
        taps = taps * np.exp(1j * random.uniform(0, 3 / factor) * np.arange(count))
    return taps


@pytest.mark.parametrize("target", kernel.simd_targets())
@pytest.mark.parametrize("seed", range(60))
def test_any_taps_at_any_ratio(seed, target, monkeypatch):
    monkeypatch.setenv("POLYFIR_SIMD", target)
    random = np.random.default_rng(seed)
    up, down = (int(random.choice([1, 1, 1, 2, 3, 4, 10, 25, 50, 147])) for _ in "ud")
    count = int(np.exp(random.uniform(0, math.log(20000))))
    if seed % 3 == 0:  # As long as users' are.
        count = int(random.uniform(10, 120) * max(up, down))
    taps = some_taps(random, count, max(up, down))
    x = noise(60000 // up, (C, F)[seed % 2], seed)
    for repeatable in (False, True):
        running = kernel.Filter(
            design.from_taps(taps), x.dtype, down, interpolation=up, repeatable=repeatable
        )
        check(in_pieces(running, x, random), taps, x, up, down)


@pytest.mark.parametrize(("count", "down"), [(20000, 1), (20000, 3), (5000, 50), (70000, 1)])
def test_a_constant_through_long_taps_in_short_calls_and_long(count, down):
    taps, x = np.full(count, 0.7 / count), np.full(count + 60000, 0.9, F)
    running = kernel.Filter(design.from_taps(taps), F, down, repeatable=False)
    pieces = np.split(x, [count, *range(count + 1, count + 300, 3), count + 16384])
    check(np.concatenate([running.process(each) for each in pieces]), taps, x, 1, down)


@pytest.mark.parametrize("structure", ["spline", "slicewise", "multirate", "fft"])
@pytest.mark.parametrize(("up", "down"), [(3, 1), (4, 6), (2, 15)])
@pytest.mark.parametrize("repeatable", [False, True])
def test_designs_interpolate_shifted_or_not(structure, up, down, repeatable):
    plain, random = design.lowpass(*CASE_1, structure=structure), np.random.default_rng(0)
    for d, dtype in ((plain, F), (plain.shifted(0.3), C), (plain.shifted(-0.1), F)):
        x = noise(6000, dtype)
        running = kernel.Filter(d, dtype, down, interpolation=up, repeatable=repeatable)
        y = in_pieces(running, x, random)
        assert np.abs(y - truth(d.taps, x, up, down)).max() < 1e-5


@pytest.mark.parametrize("down", [1, 10, 50])
def test_a_nan_passes_and_new_taps_meet_the_true_past(down):
    first, second = (signal.firwin(count, 0.8 / down) for count in (3001, 2500))
    x = noise(90000)
    running = kernel.Filter(design.from_taps(first), C, down, repeatable=False)
    running.process(np.full(100, np.nan, C))
    assert np.isfinite(running.process(x[:69900])[65536 // down :]).all()
    running.set_design(design.from_taps(second))
    assert (
        np.abs(running.process(x[69900:]) - truth(second, x, 1, down)[69900 // down :]).max() < 2e-5
    )


def test_a_block_interpolates_with_its_tags_and_rate():
    d = design.lowpass(48e3, 3e3, 5e3, structure="direct").scaled(3)
    x = noise(3000, F)
    block = polyfir.filter_fcc(d.shifted(1e3), 2, interpolation=3, repeatable=False)
    y, tags = stream(block, x, [tag(0, "rx_rate", 16e3), tag(1000, "mark")], C)
    check(y, d.shifted(1e3).taps, x, 3, 2)
    assert [value for _, value in found(tags, "rx_rate")] == [24e3]
    assert found(tags, "mark") == [(math.floor((3000 + d.latency) / 2 + 0.5), 0)]


@pytest.mark.parametrize(("up", "down"), [(3, 2), (2, 5), (4, 4)])
def test_an_interpolated_burst_is_the_whole_convolution(up, down):
    taps, x = noise(31, float), noise(101)
    block = polyfir.filter_ccf(design.from_taps(taps), down, interpolation=up, bursts=True)
    y, tags = stream(block, x, [tag(0, "packet_len", len(x))])
    assert found(tags, "packet_len") == [(0, len(y))]
    assert len(y) == math.ceil((len(x) * up + 30) / down)
    whole = signal.upfirdn(taps, x, up, down)
    assert np.abs(y - np.pad(whole, (0, len(y) - len(whole)))).max() < 1e-4


@pytest.mark.parametrize("structure", ["direct", "spline", "slicewise", "multirate", "fft"])
def test_a_gain_scales_the_taps_and_is_saved(structure, tmp_path):
    plain, x = design.lowpass(*CASE_1, structure=structure), noise(3000)
    plain.scaled(-2).scaled(1.25).save(tmp_path / "d.json")
    d = design.load(tmp_path / "d.json")
    assert (d.gain, d.error) == (-2.5, pytest.approx(plain.error))
    assert np.array_equal(d.taps, -2.5 * plain.taps)
    check(kernel.Filter(d, C).process(x), d.taps, x)


@pytest.mark.parametrize(
    ("make", "run"),
    [
        (lambda: design.resampler(2.4e6, 48e3), lambda d: kernel.DownConverter(d, C, 1e5)),
        (lambda: design.resampler(48e3, 44.1e3, trim_ppm=100), lambda d: kernel.Resampler(d, C)),
        (lambda: design.resampler(8e3, 96e3), lambda d: kernel.UpConverter(d, C, 1e3)),
        (
            lambda: design.channel_bank(2.4e6, 25e3, channels=64),
            lambda d: kernel.ChannelBank(d, C, [0, 1e5, -3e5]),
        ),
        (lambda: design.mth_band(4, 0.2), lambda d: kernel.Interpolator(d, C)),
    ],
)
def test_a_gain_scales_any_change_of_rate(make, run):
    d, x = make(), noise(20000)
    assert np.abs(run(d.scaled(7)).process(x) - 7 * run(d).process(x)).max() < 7e-6
    assert d.scaled(7).response([0.0]) == pytest.approx(7 * d.response([0.0]))


def test_integer_taps_hold_their_gain():
    d = design.lowpass(2, 0.2, 0.3, structure="direct")
    for scaled in (d.scaled(0.5).quantized(), d.quantized().scaled(0.5)):
        assert scaled.meets_spec
        assert np.abs(scaled.taps - d.taps / 2).max() < 1e-6
        y = kernel.FixedPointFilter(scaled).process(np.full(200, 10000, np.int16))
        assert y[-1] == pytest.approx(5000 * d.taps.sum(), abs=1)


def test_a_block_keeps_its_gain_through_a_redesign():
    block, x = polyfir.filter_ccc(design.lowpass(48e3, 4e3, 8e3).scaled(2)), noise(2000)
    with Live(block) as live:
        live.feed(x[:1000])
        live.send("freq", 5e3)
        block.set_gain(3)
        live.feed(x[1000:])
    wanted = design.lowpass(48e3, 4e3, 8e3).shifted(5e3).scaled(3)
    assert np.abs(live.output - truth(wanted.taps, x, 1, 1))[1000:].max() < 3e-5
    assert block.redesign(design.lowpass, 48e3, 5e3, 9e3).result().gain == 3
    block.set_design(design.lowpass(48e3, 4e3, 8e3))
    assert block.design().gain == 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda d: d.scaled(math.nan), "gain must be"),
        (lambda d: d.scaled(1j), "gain must be"),
        (lambda d: design.variable_delay().scaled(2), "cannot be scaled"),
        (lambda d: kernel.Filter(d, C, interpolation=0), "interpolation must be"),
        (lambda d: polyfir.filter_fcc(d, interpolation=1.5), "interpolation must be"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call(design.from_taps([1, 2]))
