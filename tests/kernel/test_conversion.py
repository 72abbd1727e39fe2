# SPDX-License-Identifier: GPL-3.0-or-later
"""Resamplers, converters and channel banks against their spec, measured with tones."""

import math
from fractions import Fraction

import numpy as np
import pmt
import pytest
from conversions import phasor, ratio_of, tone_errors, worst_error
from gnuradio import blocks, gr, polyfir
from gnuradio.polyfir import design, kernel
from rows import C
from support import Live, found, noise, rx_time, source, stream, tag

BANK = (10e6, 25e3, 5e3, 7.5e3, 0.1, 70)


def random_conversion(seed):
    random = np.random.default_rng(seed)
    high = float(random.choice([48e3, 2.4e6, 61.44e6, round(10 ** random.uniform(3, 8), 2)]))
    ratio = random.choice(
        [random.integers(1, 200), 10 ** random.uniform(0, 3.3), 1 + 10 ** random.uniform(-6, 0)]
    )
    low = float(f"{high / ratio:.{random.choice([3, 9])}g}")
    lower = min(low, high)
    passband = random.uniform(0.05, 0.46) * lower
    stopband = min(passband + 10 ** random.uniform(-1.8, -0.2) * lower, lower - passband * 1.0001)
    rates = (high, low) if random.random() < 0.6 else (low, high)
    return design.resampler(
        *rates, passband, stopband, 10 ** random.uniform(-2, 0), random.uniform(30, 115)
    )


@pytest.mark.parametrize("seed", range(100))
def test_a_random_conversion_meets_its_spec(seed):
    assert worst_error(random_conversion(seed), np.random.default_rng(seed)) <= 1


@pytest.mark.parametrize(
    "rates",
    [
        (2.4e6, 48e3),
        (61.44e6, 44.1e3),
        (48e3, 2e6),
        (1e6, 1.000037e6),
        (48e3, 48e3),
        (0.3, 0.1),
        (1e7, 997),
    ],
    ids=str,
)
def test_any_ratio(rates):
    d = design.resampler(*rates)
    assert (d.spec["pass_edge"], d.spec["stop_edge"]) == pytest.approx(
        (0.4 * min(rates), 0.5 * min(rates))
    )
    assert worst_error(d, np.random.default_rng(0)) <= 1
    for count in (1, 999, 3000):
        assert len(kernel.Resampler(d, C).process(noise(count))) == math.ceil(count * ratio_of(d))


def test_120_db():
    assert worst_error(design.resampler(250e3, 48e3, atten_db=120), np.random.default_rng(0)) <= 1


def test_liquid_234_a_tone_just_outside_the_output_band():
    d = design.resampler(48e3, 44.1e3)
    assert max(tone_errors(d, freq)[1] for freq in (22051, 22100, -22500, 23999)) < 1e-4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"pass_edge": 25e3}, "pass_edge.*Nyquist"),
        ({"pass_edge": 20e3, "stop_edge": 30e3}, "stop_edge"),
        ({"pass_edge": 20e3, "stop_edge": 10e3}, "stop_edge"),
        ({"out_rate": 1}, "ratio|1000000|1,000,000"),
        ({"out_rate": 0}, "out_rate"),
        ({"in_rate": math.nan}, "in_rate"),
        ({"atten_db": 121}, "atten_db"),
        ({"trim_ppm": -1}, "trim_ppm"),
        ({"pass_edge": 20e3, "stop_edge": 20000.001}, "transition band"),
        ({"max_latency": 10}, "latency"),
    ],
    ids=str,
)
@pytest.mark.parametrize("designer", [design.resampler, design.channel_bank])
def test_a_bad_spec_names_its_cause(designer, arguments, message):
    if "trim_ppm" in arguments and designer is design.channel_bank:
        arguments, message = {"channels": 1025}, "channels"
    with pytest.raises(ValueError, match=message):
        designer(**{"in_rate": 2.4e6, "out_rate": 48e3} | arguments)


def test_bad_settings_are_refused():
    d = design.resampler(1e6, 1e5)
    for make, message in [
        (lambda: polyfir.down_converter_ccc(d, 500_001), "center_freq"),
        (lambda: polyfir.up_converter_ccc(d, 50_001), "center_freq"),
        (lambda: kernel.DownConverter(d, C, math.nan), "center_freq"),
        (lambda: polyfir.channel_bank_ccc(d, [0] * 1025), "1024|1,024"),
        (lambda: polyfir.channel_bank_ccc(d, []), "center_freqs|channels"),
        (lambda: polyfir.channel_bank_ccc(d, [0, 6e5]), "center_freq"),
        (lambda: polyfir.channel_bank_ccc(d, [0]).set_center_freq(1, 0), "channel"),
        (lambda: polyfir.resampler_ccf(d).set_rate_offset(1), "trim_ppm"),
        (lambda: polyfir.resampler_ccf(d).set_design(design.resampler(1e6, 2e5)), "ratio"),
    ]:
        with pytest.raises(ValueError, match=message):
            make()


def test_max_latency_is_kept_or_the_least_is_told():
    free = design.resampler(2.4e6, 48e3)
    quick = design.resampler(2.4e6, 48e3, max_latency=0.93 * free.latency)
    assert quick.latency <= 0.93 * free.latency
    assert worst_error(quick, np.random.default_rng(0)) <= 1


def oscillator(freqs, lengths, rate):
    """With continuous phase."""
    steps = np.repeat(np.array(freqs, np.longdouble), lengths) / rate
    return np.exp(2j * np.pi * ((np.cumsum(steps) - steps) % 1).astype(float))


@pytest.mark.parametrize("how", ["setter", "message", "tag"])
@pytest.mark.parametrize("rates", [(2.4e6, 48e3), (1e6, 441e3)], ids=str)
def test_1000_retunes_with_continuous_phase(how, rates):
    d, random = design.resampler(*rates), np.random.default_rng(0)
    count = 1000 if how == "tag" else 100
    lengths, freqs = random.integers(1, 400, count), random.uniform(-4e5, 4e5, count)
    x, starts, ratio = noise(lengths.sum()), np.cumsum(lengths) - lengths, ratio_of(d)
    with Live(polyfir.down_converter_ccc(d), up=ratio.numerator, down=ratio.denominator) as live:
        if how == "tag":
            live.feed(x, [tag(n, "freq", f) for n, f in zip(starts, freqs, strict=True)])
        for piece, freq in zip(np.split(x, starts[1:]), freqs, strict=True) if how != "tag" else ():
            (live.block.set_center_freq if how == "setter" else lambda f: live.send("freq", f))(
                float(freq)
            )
            live.feed(piece)
            live.wait_for_input()
    wanted = kernel.Resampler(d, C).process(x * oscillator(-freqs, lengths, rates[0]))
    assert np.abs(live.output - wanted).max() < 1e-5


def test_an_up_converter_retunes_with_continuous_phase():
    d, x = design.resampler(48e3, 240e3), noise(600)
    running, freqs = kernel.UpConverter(d, C), [1e4, -7e4, 333.3]
    y = [
        (running.set_center_freq(f), running.process(piece))[1]
        for f, piece in zip(freqs, np.split(x, 3), strict=True)
    ]
    wanted = kernel.Resampler(d, C).process(x) * oscillator(freqs, 1000, 240e3)
    assert np.abs(np.concatenate(y) - wanted).max() < 1e-5


@pytest.mark.parametrize("out_rate", [200e3, 240e3, 2.4e6])
def test_tags_retune_an_up_converter_where_they_come_out_however_the_stream_is_cut(out_rate):
    d, x = design.resampler(48e3, out_rate, 8e3, 12.5e3), noise(900)
    freqs = np.random.default_rng(0).uniform(-9e4, 9e4, 7)
    hops = [tag(n, "freq", f) for n, f in zip([3, 4, 4, 90, 333, 700], freqs[1:], strict=True)]
    (y, tags), *cut = (
        stream(polyfir.up_converter_ccc(d, freqs[0]), x, hops, chunk=chunk)
        for chunk in (None, 7, 1999)
    )
    lengths = np.diff([0, *(offset for offset, _ in found(tags, "freq")), len(y)])
    wanted = kernel.Resampler(d, C).process(x) * oscillator(freqs, lengths, out_rate)
    assert np.abs(y - wanted).max() < 1e-5
    assert all(each.tobytes() == y.tobytes() for each, _ in cut)


@pytest.mark.parametrize(
    ("make", "sign"), [(polyfir.down_converter_ccc, 1), (polyfir.up_converter_ccc, -1)]
)
def test_rx_freq_follows_a_retune(make, sign):
    with Live(make(design.resampler(1e6, 1e6), 1e5)) as live:
        live.feed(noise(500))
        live.block.set_center_freq(2e5)
        live.feed(noise(500), [tag(700, "rx_freq", 145e6)])
        live.block.set_center_freq(-3e5)
        live.feed(noise(500))
    assert [value for _, value in found(live.tags, "rx_freq")] == [
        145e6 + sign * 2e5,
        145e6 - sign * 3e5,
    ]


@pytest.mark.parametrize("rates", [(48e3, 48e3), (2.4e6, 44.1e3), (48e3, 1e6)], ids=str)
def test_a_trimmed_clock_neither_jumps_nor_leaves_the_spec(rates):
    d, offsets = design.resampler(*rates, trim_ppm=1000), [0, 1000, -1000, 3.7, 0]
    running, step, freq = (
        kernel.Resampler(d, C),
        math.ceil(3000 * rates[0] / min(rates)),
        0.2 * min(rates),
    )
    x = phasor(freq / rates[0], step * len(offsets))
    y = np.concatenate(
        [
            (running.set_rate_offset(ppm), running.process(piece))[1]
            for ppm, piece in zip(offsets, np.split(x, len(offsets)), strict=True)
        ]
    )
    made = np.cumsum([0, *(step * rates[1] / rates[0] * (1 + ppm / 1e6) for ppm in offsets)])
    assert len(y) == math.ceil(made[-1] - 1e-9)
    seconds = np.interp(
        np.arange(len(y)), made, np.arange(len(made)) * step / rates[0]
    ) - d.latency / max(rates)
    error = np.abs(y - np.exp(2j * np.pi * freq * seconds))[seconds > d.latency / max(rates)]
    # The latency of the stages after the trimmed one changes with their rate.
    assert error.max() < 0.006 + 2 * np.pi * freq * d.latency / max(rates) * 1e-3


def test_gnuradio_2055_tags_while_the_rate_is_trimmed():
    d, offsets = design.resampler(48e3, 44.1e3, trim_ppm=5000), [5000, -5000, 100, 0]
    block = polyfir.resampler_ccf(d)
    block.set_max_noutput_items(13)
    with Live(block) as live:
        for index, ppm in enumerate(offsets):
            block.set_rate_offset(ppm)
            live.offer(
                noise(2000),
                [tag(n, "mark", n) for n in range(2000 * index, 2000 * index + 1900, 25)],
            )
            live.wait_for_input()
    made = np.cumsum([0, *(2000 * 44.1 / 48 * (1 + ppm / 1e6) for ppm in offsets)])
    marks = found(live.tags, "mark")
    assert len(marks) == len({value for _, value in marks}) == 4 * 76
    assert all(
        abs(offset - np.interp(n + d.latency, 2000 * np.arange(5), made)) <= 0.5 + 1e-9
        for offset, n in marks
    )


@pytest.mark.parametrize("channels", [1, 16, 256])
def test_cubicsdr_338_a_channel_meets_the_spec_wherever_it_lies(channels):
    d, random = design.channel_bank(*BANK, channels=channels), np.random.default_rng(channels)
    # The borders of the bins of any bank of 16 to 4,096, and the band's edge.
    for centre in (*(10e6 * 1.5 / 2**n for n in range(4, 13)), -5e6, random.uniform(-5e6, 5e6)):
        assert (
            worst_error(
                d, random, lambda centre=centre: kernel.ChannelBank(d, C, [centre]), centre, tones=2
            )
            <= 1
        )


def test_the_first_stage_is_shared_when_that_is_faster():
    assert "shared" in str(design.channel_bank(*BANK, channels=64))
    assert "shared" not in str(design.channel_bank(*BANK, channels=1))


@pytest.mark.parametrize("channels", [1, 64])
def test_retuning_one_channel_changes_no_bit_of_another(channels):
    d, x, centres = (
        design.channel_bank(*BANK, channels=channels),
        noise(60_000),
        [1e6, -2.2e6, 1.004e6],
    )
    running = kernel.ChannelBank(d, C, centres)
    y = np.hstack(
        [
            (running.set_center_freq(1, f), running.process(piece))[1]
            for f, piece in zip([3e6, 1e6, -4e6], np.split(x, [777, 30_001]), strict=True)
        ]
    )
    assert y[::2].tobytes() == kernel.ChannelBank(d, C, centres).process(x)[::2].tobytes()
    assert np.array_equal(y[0], kernel.DownConverter(d, C, 1e6).process(x))


def test_a_banks_retune_keeps_the_phase_continuous():
    d, freqs, lengths = design.channel_bank(*BANK, channels=64), [1e6, -3.3e6], [40_123, 60_000]
    running, x = kernel.ChannelBank(d, C, [0]), oscillator(freqs, lengths, 10e6)
    y = np.hstack(
        [
            (running.set_center_freq(0, f), running.process(piece))[1]
            for f, piece in zip(freqs, np.split(x, lengths[:1]), strict=True)
        ]
    )
    assert np.abs(y[0, -20:] - 1).max() < 0.006


def test_each_output_of_a_bank_has_its_own_tags():
    d, centres, x = design.channel_bank(*BANK, channels=64), [1e6, -2.2e6, 3e5], noise(100_000)
    bank, graph = polyfir.channel_bank_ccc(d, centres), gr.top_block()
    sent = [
        rx_time(0, 7, 0.5),
        tag(0, "rx_rate", 10e6),
        tag(0, "rx_freq", 450e6),
        tag(50_000, "freq", {"channel": 1, "freq": 2e6}),
    ]
    bank._post(pmt.intern("freq"), pmt.cons(pmt.from_long(2), pmt.from_double(-1e6)))
    sinks = [blocks.vector_sink_c() for _ in centres]
    graph.connect(source(x, sent), bank)
    for port, each in enumerate(sinks):
        graph.connect((bank, port), each)
    graph.run()
    assert [[value for _, value in found(each.tags(), "rx_freq")] for each in sinks] == [
        [451e6],
        [447.8e6, 452e6],
        [449e6],
    ]
    assert np.array_equal(sinks[2].data(), kernel.DownConverter(d, C, -1e6).process(x))
    for each in sinks:
        [(offset, (seconds, fraction))] = found(each.tags(), "rx_time")
        assert found(each.tags(), "rx_rate") == [(offset, 25e3)]
        assert seconds + Fraction(fraction) == pytest.approx(
            7.5 + offset / 25e3 - d.latency / 10e6, abs=1e-12
        )


def test_1024_channels():
    d, x = design.channel_bank(*BANK, channels=1024), noise(30_000)
    centres = np.linspace(-5e6, 5e6, 1024)
    y = kernel.ChannelBank(d, C, centres).process(x)
    assert y.shape == (1024, 75)
    assert np.array_equal(y[700], stream(polyfir.down_converter_ccc(d, centres[700]), x)[0])


def test_a_ratio_that_differs_only_by_rounding_is_the_same():
    running = kernel.Resampler(design.resampler(2.4e6, 2.4e6 / 48), np.float32)
    running.set_design(design.resampler(2.048e6, 2.048e6 / 48))
    assert len(running.process(np.ones(4800))) == 100


@pytest.mark.parametrize(
    ("designer", "spec"),
    [
        (design.resampler, (2.048e6, 8e3, 1350, 1650)),
        (design.resampler, (8e3, 44.1e3)),
        (design.channel_bank, (2.4e6, 25e3, 5e3, 7.5e3)),
    ],
)
def test_the_least_latency_that_is_named_can_be_had_and_not_beaten(designer, spec):
    with pytest.raises(design.DesignError, match="least latency") as refusal:
        designer(*spec, max_latency=1)
    least = float(str(refusal.value).split()[-2])
    assert designer(*spec, max_latency=least).latency <= least
    for limit in (None, 1.05 * least, 1.3 * least):
        assert designer(*spec, max_latency=limit).latency > least - 0.5


@pytest.mark.parametrize(
    "spec",
    [
        (22050, 200e3, 5677, 6712, 0.1, 80, 10000),
        (192e3, 6250, 2500, 3750, 0.1, 120, 1000),
        (48e3, 0.048, 0.0233, 0.0246, 0.1, 120, 0),
        (61.44e6, 60.5e6, 24.4e6, 36e6, 0.04, 120, 100),
        (500, 250e3, 234, 262, 0.004, 31, 100000),
        (22050, 22e3, 143, 21850, 0.01, 100, 100000),
    ],
    ids=str,
)
def test_the_corners_of_the_limits_design(spec):
    lines = []
    with design.progress(lines.append):
        d = design.resampler(*spec[:-1], trim_ppm=spec[-1])
    assert d.meets_spec and any("verifying" in line for line in lines)


@pytest.mark.parametrize("rates", [(48e3, 48e3), (2.4e6, 48e3), (8e3, 192e3)], ids=str)
def test_time_under_a_trim_is_as_the_manual_says(rates):
    """Two latencies after a step, a tone is again pure, and its phase is that of the formula."""
    d = design.resampler(*rates, ripple_db=0.001, trim_ppm=1000)
    running, cycles = kernel.Resampler(d, np.complex64), 0.3 * min(rates) / rates[0]
    piece, ratio = int(2000 * rates[0] / min(rates)), rates[1] / rates[0]
    lag = d.latency * rates[0] / max(rates)
    made, gone_by = 0, 0.0
    for step, ppm in enumerate((0, 500, 1000, 500, -1000)):
        running.set_rate_offset(ppm)
        y = running.process(np.exp(2j * np.pi * cycles * (step * piece + np.arange(piece))))
        pace = ratio * (1 + ppm * 1e-6)
        times = step * piece + (made + np.arange(len(y)) - gone_by) / pace - lag
        turn = (y * np.exp(-2j * np.pi * cycles * times))[int(2 * lag * ratio) + 2 :]
        assert np.abs(turn - turn.mean()).max() < 1e-4
        assert abs(np.angle(turn.mean())) / (2 * np.pi * cycles) <= lag * abs(ppm) * 1e-6 + 1e-3
        made, gone_by = made + len(y), gone_by + piece * pace
