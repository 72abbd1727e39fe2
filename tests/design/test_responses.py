# SPDX-License-Identifier: GPL-3.0-or-later
"""Pulses, any magnitude and minimum phase, each measured from its kernel's own output."""

import numpy as np
import pytest
from conversions import converted, phasor
from gnuradio import filter, polyfir
from gnuradio.polyfir import design, kernel
from scipy import signal
from support import noise, stream, tag, written


def impulse_response(d):
    x = np.eye(1, d.order + 1, dtype=np.float32)[0]
    return kernel.Filter(d, np.float32).process(x).astype(float)


def gain_db(taps, freqs, rate=2):
    return 20 * np.log10(np.abs(signal.freqz(taps, worN=freqs, fs=rate)[1]) + 1e-30)


def pulse_figures(taps, sps, rolloff):
    """The interference and the stopband's level, in dB."""
    symbols = np.convolve(taps, taps)[len(taps) - 1 :: sps]
    isi = 10 * np.log10(2 * np.sum(symbols[1:] ** 2) / symbols[0] ** 2 + 1e-30)
    stopband = np.linspace((1 + rolloff) / sps, 1, 12 * len(taps))
    return isi, gain_db(taps / taps.sum(), stopband).max()


def assert_pulse_meets(d):
    taps, spec = impulse_response(d), d.spec
    isi, leak = pulse_figures(taps, spec["sps"], spec["rolloff"])
    assert isi <= spec["isi_db"] and leak <= -spec["atten_db"]
    assert taps @ taps == pytest.approx(1, abs=1e-5) and np.allclose(taps, taps[::-1], atol=1e-6)


def test_the_usual_pulse_has_49_taps_or_fewer():
    d = design.root_nyquist(4, 0.35)
    assert_pulse_meets(d)
    assert len(d.taps) <= 49
    ideal = np.convolve(d.taps, filter.firdes.root_raised_cosine(1, 4, 1, 0.35, 801))
    symbols = ideal[len(ideal) // 2 :: 4]
    against = 10 * np.log10(2 * np.sum(symbols[1:] ** 2) / symbols[0] ** 2)
    assert f"ideal root-raised cosine: {against:.1f} dB" in str(d)


@pytest.mark.parametrize("sps", [2, 5, 16])
@pytest.mark.parametrize(
    ("rolloff", "isi_db", "atten_db"),
    [(0.1, -25, 20), (0.3, -30, 30), (0.5, -50, 60), (0.8, -40, 25), (1, -50, 60), (1, -20, 20)],
)
def test_no_truncated_root_raised_cosine_is_shorter(sps, rolloff, isi_db, atten_db):
    d = design.root_nyquist(sps, rolloff, isi_db, atten_db)
    assert_pulse_meets(d)
    for length in range(3, len(d.taps), 2):
        taps = np.array(filter.firdes.root_raised_cosine(1, sps, 1, rolloff, length))
        isi, leak = pulse_figures(taps, sps, rolloff)
        assert isi > isi_db or leak > -atten_db


def cic_correction(f):
    return (np.sinc(f / 48e3 / 64) / np.sinc(f / 48e3)) ** 5


def de_emphasis(f):
    return 1 / np.hypot(1, 2 * np.pi * f * 75e-6)


@pytest.mark.parametrize("phase", ["linear", "minimum"])
@pytest.mark.parametrize(
    ("curve", "top", "stop_edge"), [(cic_correction, 12e3, 16e3), (de_emphasis, 15e3, 19e3)]
)
def test_a_magnitude_follows_the_true_curve_between_its_points(curve, top, stop_edge, phase):
    freqs, dense = np.linspace(0, top, 31), np.linspace(0, top, 3000)
    d = design.magnitude(48e3, freqs, curve(freqs), 0.05, stop_edge, 85, phase=phase)
    taps = impulse_response(d)
    assert np.ptp(gain_db(taps, dense, 48e3) - 20 * np.log10(curve(dense))) <= 0.05
    assert gain_db(taps, np.linspace(stop_edge, 24e3, 3000), 48e3).max() <= -85


def test_a_step_in_the_points_does_not_overshoot():
    d = design.magnitude(2, [0, 0.3, 0.4, 1], [1, 1, 0.25, 0.25])
    gains = gain_db(d.taps, np.linspace(0, 1, 2000))
    assert gains.max() <= 0.05 and gains.min() >= 20 * np.log10(0.25) - 0.05


def assert_lowpass_meets(d):
    taps, spec = impulse_response(d), d.spec
    gains = 20 * np.log10(np.abs(np.fft.rfft(taps, 32 * len(taps))))
    freqs = np.linspace(0, spec["samp_rate"] / 2, len(gains))
    assert np.ptp(gains[freqs <= spec["pass_edge"]]) <= spec["ripple_db"]
    assert gains[freqs >= spec["stop_edge"]].max() <= -spec["atten_db"]
    [delay] = signal.group_delay((taps, 1), [spec["pass_edge"] / 2], fs=spec["samp_rate"])[1]
    assert d.latency == pytest.approx(max(delay, 0), abs=0.01, rel=1e-4)


@pytest.mark.parametrize(("ripple_db", "atten_db"), [(0.1, 60), (1, 60), (0.1, 100)])
@pytest.mark.parametrize(("edge", "width"), [(250, 0.4), (500, 0.1), (2500, 0.4)])
def test_minimum_phase_has_a_quarter_of_the_delay(edge, width, ripple_db, atten_db):
    spec = 8e3, edge, edge * (1 + width), ripple_db, atten_db
    d = design.lowpass(*spec, phase="minimum")
    assert_lowpass_meets(d)
    assert d.latency <= design.lowpass(*spec, structure="direct").latency / 4


def test_minimum_phase_holds_to_100_db_and_10000_taps():
    d = design.lowpass(48e3, 150, 180, atten_db=100, phase="minimum")
    assert len(d.taps) > 10_000
    assert_lowpass_meets(d)


@pytest.mark.parametrize(
    ("function", "edges"),
    [
        (design.highpass, (0.2, 0.4)),
        (design.bandpass, (0.1, 0.3, 0.5, 0.7)),
        (design.bandstop, (0.1, 0.3, 0.5, 0.7)),
    ],
)
def test_the_zeros_are_inside_the_circle_and_the_magnitude_is_kept(function, edges):
    d, linear = function(2, *edges, phase="minimum"), function(2, *edges)
    assert np.abs(np.roots(d.taps)).max() < 1
    passed = np.abs(linear.response(freqs := np.array(edges))) > 0.5
    gains = gain_db(impulse_response(d), freqs)
    assert np.abs(gains[passed]).max() < 0.051 and gains[~passed].max() <= -60
    assert "phase" not in linear.spec and d.spec["phase"] == "minimum"


@pytest.mark.parametrize("rates", [(2.4e6, 8e3), (2.048e6, 44.1e3)])
def test_a_morse_converter_answers_quickly_and_stops_its_aliases(rates):
    def rise(d):
        y = kernel.Resampler(d, np.float32).process(np.ones(int(rates[0] / 20), np.float32))
        return np.argmax(y > 0.5)

    d = design.resampler(*rates, 250, 350, phase="minimum")
    assert 0 < rise(d) <= 0.35 * rise(design.resampler(*rates, 250, 350))
    stage_rates = [float(each.split()[2]) for each in d.layout.stages]
    settled = int(d.order * rates[1] / rates[0]) + 2
    for freq in [100, -250, 350, *(rate + off for rate in stage_rates for off in (-200, 100))]:
        x = phasor(freq / rates[0], d.order + 30_000).astype(np.complex64)
        y = kernel.Resampler(d, x.dtype).process(x)[settled:]
        wanted = d.response(freq) * phasor(freq / rates[1], len(y), settled) * (abs(freq) <= 250)
        assert np.sqrt(np.mean(np.abs(y - wanted) ** 2)) <= 1e-4
    assert np.abs(20 * np.log10(np.abs(d.response(np.linspace(0, 250))))).max() <= 0.051


def test_tags_move_by_the_delay_and_a_burst_keeps_its_whole_tail():
    d = design.resampler(48e3, 8e3, 250, 350, phase="minimum")
    x = noise(3000)
    tags = [tag(0, "packet_len", 3000), tag(600, "mark")]
    y, found = stream(polyfir.resampler_ccf(d, bursts=True), x, tags)
    wanted = converted(d, np.pad(x, (0, 2 * d.order)))
    assert np.abs(np.pad(y, (0, len(wanted) - len(y))) - wanted).max() < 1e-5
    assert [each.offset for each in found if str(each.key) == "mark"] == [
        round(100 + d.latency / 6)
    ]


def test_a_fixed_latency_pads_minimum_phase_to_the_nearest_sample():
    d = design.lowpass(8e3, 250, 350, phase="minimum")
    y, _ = stream(polyfir.filter_fff(d, latency=40), np.eye(1, 400, dtype=np.float32)[0])
    assert signal.group_delay((y, 1), [125], fs=8e3)[1] == pytest.approx(40, abs=0.51)


def test_a_shaper_keeps_its_samples_a_symbol():
    shaper = polyfir.filter_ccf(design.root_nyquist(4, 0.35), interpolation=4)
    shaper.set_design(design.root_nyquist(4, 0.5))
    with pytest.raises(ValueError, match="sps cannot change"):
        shaper.set_design(design.root_nyquist(2, 0.5))


@pytest.mark.parametrize("seed", range(100))
def test_random_specs_are_met_through_the_kernel(seed):
    random = np.random.default_rng(seed)
    atten_db, ripple_db = random.uniform(40, 100), 10 ** random.uniform(-1.5, 0)
    if seed % 3 == 0:
        sps, rolloff = int(random.integers(2, 9)), random.uniform(0.1, 1)
        assert_pulse_meets(design.root_nyquist(sps, rolloff, -random.uniform(30, 70), atten_db))
    elif seed % 3 == 1:
        edge = 10 ** random.uniform(-1.2, -0.2)
        stop_edge = edge * random.uniform(1.1, 1.4)
        assert_lowpass_meets(
            design.lowpass(2, edge, stop_edge, ripple_db, atten_db, phase="minimum")
        )
    else:
        freqs = np.linspace(
            random.choice([0, 0.1]), random.uniform(0.3, 0.8), random.integers(2, 8)
        )
        wanted, phase = random.uniform(-12, 12, len(freqs)), random.choice(["linear", "minimum"])
        stop_edge = freqs[-1] + random.uniform(0.03, 0.2)
        d = design.magnitude(
            2, freqs, 10 ** (wanted / 20), ripple_db, stop_edge, atten_db, phase=phase
        )
        taps = impulse_response(d)
        assert np.ptp(gain_db(taps, freqs) - wanted) <= ripple_db
        assert gain_db(taps, np.linspace(stop_edge, 1, 4000)).max() <= -atten_db


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: design.root_nyquist(4, 1.5), "rolloff must be a number above 0 and at most 1"),
        (lambda: design.root_nyquist(4, 0), "rolloff must be"),
        (lambda: design.root_nyquist(2.5, 0.3), "sps must be a whole number"),
        (lambda: design.root_nyquist(64, 0.001), "raise the rolloff"),
        (lambda: design.root_nyquist(4, 0.35, max_latency=5), "least latency .* is 24"),
        (lambda: design.magnitude(2, [0, 1], [1, 0]), "positive factors, and not in dB"),
        (lambda: design.magnitude(2, [0.5, 0.2], [1, 1]), "freqs must rise, and 0.2 follows 0.5"),
        (lambda: design.magnitude(2, [0, 0.5, 1], [1, 1]), "one length.*3 and 2"),
        (lambda: design.magnitude(2, [0, 2], [1, 1]), "each of freqs must be"),
        (lambda: design.magnitude(2, [0, 0.5], [1, 1], 0.1, 0.4), "between the last of freqs"),
        (lambda: design.lowpass(2, 0.1, 0.2, phase="maximum"), "phase must be one of"),
        (lambda: design.lowpass(2, 0.1, 0.2, phase="minimum", structure="spline"), "cannot have"),
        (lambda: design.lowpass(2, 0.1, 0.10001, phase="minimum"), "minimum phase holds to"),
    ],
)
def test_bad_input_gets_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize(
    "content",
    [
        "Hz,linear\n0,1\n1500,0.1\n",
        "A curve\nfrequency (kHz);gain (dB)\n0;0\n1,5;-20\n",
        "# gain_dB freq_Hz\n0 0\n-20 1500\n",
        "freq,gain\nkHz,dB\n0,0\n1.5,-20\n",
    ],
)
def test_points_from_a_file(tmp_path, content):
    found = polyfir.load_points(written(tmp_path / "points.csv", content))
    assert np.allclose(found, [[0, 1500], [1, 0.1]])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("0 1\n100 2\n", "may be in dB or linear"),
        ("freq,gain\n0,0\n100,-3\n", "may be in dB or linear"),
        ("Hz,dB\n0,0,7\n", "line 2: expected a frequency and a gain"),
        ('Hz,dB\n0,0\n"1,500",-3\n', "line 3: .* thousands"),
    ],
)
def test_points_that_could_be_misread_are_refused(tmp_path, content, cause):
    with pytest.raises(ValueError, match=cause):
        polyfir.load_points(written(tmp_path / "points.csv", content))


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("root-nyquist 4 0.35", "interference: asked -50 dB"),
        ("magnitude 48k 0,5k,10k 1,0.7,0.5 --stop-edge 14k", "gains=[1, 0.7, 0.5]"),
        ("magnitude 48k points.csv --phase minimum", "gains=[1, 0.1]"),
        ("resampler 48k 8k --phase minimum", "at its edge"),
    ],
)
def test_the_command(polyfir, tmp_path, line, said):
    written(tmp_path / "points.csv", "kHz,dB\n0,0\n10,-20\n")
    printed = polyfir(f"design {line} --save d.json --plot d.png")
    assert said in printed and str(design.load("d.json")) in printed


def test_minimum_phase_is_no_longer_than_linear_phase():
    spec = 48e3, 350, 450, 950, 1050
    linear = design.bandpass(*spec, atten_db=80, structure="direct")
    least = design.bandpass(*spec, atten_db=80, phase="minimum")
    assert least.meets_spec and least.order <= linear.order


def test_a_pulse_with_almost_no_interference():
    taps = design.root_nyquist(4, 0.35, isi_db=-100).taps
    both = np.convolve(taps, taps)
    symbols = np.sort(np.abs(both[(len(taps) - 1) % 4 :: 4]))
    assert np.linalg.norm(symbols[:-1]) / symbols[-1] <= 1e-5
