# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel of many paths, against its formula and the statistics of its fading."""

import numpy as np
import pytest
from gnuradio.polyfir import channel, design, kernel
from gnuradio.polyfir.channel import Path
from scipy import signal, special
from support import noise, tones

RATE, ERROR = 1e6, 1e-3


def running(paths, samp_rate=RATE, **options):
    return kernel.Multipath(design.variable_delay(0.8, -60), paths, samp_rate, **options)


def fading(count, doppler=RATE / 50, seed=0, **fields):
    k = running([Path(0, doppler=doppler, **fields)], seed=seed)
    return k.process(np.ones(count + 50))[50:].astype(complex)


@pytest.mark.parametrize("carrier", [0, 30e6])
@pytest.mark.parametrize("seed", range(6))
def test_moving_paths_follow_the_formula(seed, carrier):
    draw, n = np.random.default_rng(seed), np.arange(20_000)
    paths = [
        Path(
            draw.uniform(300, 700),
            complex(*draw.uniform(-1, 1, 2)),
            rate=draw.choice([0, 1e-7, 1e-5, 1e-2]) * draw.uniform(-1, 1),
            shift=draw.choice([0, 100, 4e5]) * draw.uniform(-1, 1),
        )
        for _ in range([1, 1, 2, 5, 24, 64][seed])
    ]
    k = running(paths, center_freq=carrier)
    wanted = sum(
        p.gain
        * np.exp(2j * np.pi * (p.shift * n - carrier * (p.delay + p.rate * n)) / RATE)
        * tones(n - k.latency() - p.delay - p.rate * n)
        for p in paths
    )
    error = np.abs(k.process(tones(n)) - wanted)[1100:]
    assert error.max() < ERROR * sum(abs(p.gain) for p in paths)


def test_a_fading_path_is_its_fading_times_the_delayed_signal():
    n, path = np.arange(50_000), Path(3.4, 0.5j, rate=2e-6, doppler=300)
    k = running([path])
    wanted = 0.5j * fading(len(n) - 50, 300) * tones(n - k.latency() - 3.4 - 2e-6 * n)[50:]
    assert np.abs(k.process(tones(n))[50:] - wanted).max() < 2 * ERROR


@pytest.mark.parametrize("spectrum", ["jakes", "gaussian"])
def test_fading_has_unit_power_its_spectrum_and_a_rayleigh_envelope(spectrum):
    f = fading(1_000_000, spectrum=spectrum)
    periods = np.arange(150) / 50
    wanted = {
        "jakes": special.j0(2 * np.pi * periods),
        "gaussian": np.exp(-((np.pi * periods) ** 2) / 2),
    }
    found = signal.correlate(f, f)[len(f) - 1 :][:150] / len(f)
    assert np.abs(found - wanted[spectrum]).max() < 0.03
    for level in (0.01, 0.1, 1, 3):
        assert np.mean(abs(f) ** 2 < level) == pytest.approx(1 - np.exp(-level), rel=0.08)


def test_the_k_factor_is_the_steady_power_over_the_rest():
    f = fading(500_000, k_factor=4)
    assert (abs(f.mean()) ** 2, f.var()) == pytest.approx((0.8, 0.2), abs=0.02)


def test_paths_and_seeds_fade_independently():
    first = fading(500_000)
    second = running([Path(0, 0), Path(0, doppler=RATE / 50)]).process(np.ones(len(first) + 50))
    for other in (second[50:], fading(len(first), seed=1)):
        assert abs(np.vdot(first, other)) / len(first) < 0.04 < other.std()


@pytest.mark.parametrize(
    "paths",
    [
        channel.standard("EVA", 30.72e6),
        [Path(2.5), Path(9, 0.3j)],
        [Path(50, rate=1e-3, doppler=2e4), Path(7.7, 0.5, rate=1e-6, shift=30, doppler=5)],
    ],
)
def test_chunking_changes_no_bit(paths):
    x = noise(60_000)
    whole, cut = (running(paths, 30.72e6, seed=3) for _ in range(2))
    edges = np.sort(np.random.default_rng(0).integers(0, len(x), 300))
    assert np.array_equal(whole.process(x), np.hstack([cut.process(p) for p in np.split(x, edges)]))


def test_a_path_is_born_and_moved_with_no_click():
    n, k = np.arange(12_000), running([Path(0), Path(20, 0)])
    before = k.process(tones(n[:2000]))
    k.set_path(1, Path(26.5, 0.5j), ramp=5000)
    y = np.hstack([before, k.process(tones(n[2000:]))])
    along, t = np.clip((n - 2000) / 5000, 0, 1), n - k.latency()
    assert np.abs(y - tones(t) - 0.5j * along * tones(t - 20 - 6.5 * along))[100:].max() < 2 * ERROR


def test_fading_goes_on_unbroken_through_a_change():
    k = running([Path(0, doppler=2000)])
    first = k.process(np.ones(5050))[50:]
    k.set_path(0, Path(4.5, doppler=2000), ramp=1000)
    assert np.abs(np.hstack([first, k.process(np.ones(5000))]) - fading(10_000, 2000)).max() < 5e-3


@pytest.mark.parametrize(
    ("name", "spread"),
    [("EPA", 43e-9), ("EVA", 357e-9), ("ETU", 991e-9), ("HF-mid-moderate", 0.5e-3)]
    + [(f"TDL-{letter}", 100e-9) for letter in "ABCDE"],
)
def test_standards_have_unit_power_and_their_stated_delay_spread(name, spread):
    paths = channel.standard(name, RATE)
    delays, powers = np.array([(p.delay / RATE, abs(p.gain) ** 2) for p in paths]).T
    assert powers.sum() == pytest.approx(1)
    assert np.sqrt(powers @ delays**2 - (powers @ delays) ** 2) == pytest.approx(spread, rel=0.01)


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: running([]), "paths"),
        (lambda: running([Path(0)] * 65), "paths"),
        (lambda: running([Path(-1)]), "delay"),
        (lambda: running([Path(11)], max_delay=10), "delay"),
        (lambda: running([Path(np.nan)]), "delay"),
        (lambda: running([Path(0, np.nan)]), "gain"),
        (lambda: running([Path(0, doppler=RATE / 19)]), "doppler"),
        (lambda: running([Path(0)]).set_path(1, Path(0)), "path|index"),
        (lambda: channel.standard("EVB", RATE), "EVB.*EVA"),
    ],
)
def test_bad_input_is_named(make, named):
    with pytest.raises(ValueError, match=named):
        make()
