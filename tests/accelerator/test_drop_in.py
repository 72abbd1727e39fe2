# SPDX-License-Identifier: GPL-3.0-or-later
"""Each drop-in beside its stock block."""

import math
import re

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import filter as stock_filter
from gnuradio.polyfir import drop_in
from gnuradio.polyfir._accelerator import classes
from scipy import signal
from support import Live, convolved, found, noise, sink, source, stream, tag, wait_until

TYPES = {"c": np.complex64, "f": np.float32}
#: test_other_drop_ins.py has the rest.
NAMES = sorted(
    name
    for name in classes.DROP_INS
    if not re.match(r"mmse|iir|single|quad|pfb_[cdi]|.*_sc.$", name)
)
WITH_TAPS = [name for name in NAMES if "filter" in name or "resampler" in name]


@pytest.fixture(autouse=True)
def ours_or_why(monkeypatch):
    """For each block made through `drop_in`: None, or why it is stock."""
    reasons = []
    monkeypatch.setattr(
        classes,
        "listeners",
        [lambda *told: reasons.append(told[-1].partition("stock, as ")[2] or None)],
    )
    return reasons


def stock(name):
    return getattr(stock_filter, name, None) or getattr(blocks, name)


def types_of(name):
    letters = name.rpartition("_")[2]
    return TYPES[letters[0]], TYPES[letters[1]]


def some_taps(name, random, count, factor):
    taps = random.standard_normal(count)
    if random.random() < 0.5:
        taps = signal.firwin(count, random.uniform(0.3, 0.99) / factor)
    if name.endswith("c"):
        taps = taps * np.exp(1j * random.uniform(0, 3 / factor) * np.arange(count))
    return (taps / np.abs(taps).sum()).tolist()


def some_arguments(name, random, count):
    """With them, the outputs for each input and the input's length that is quick in stock."""
    family = name.rpartition("_")[0]
    up, down = (int(random.choice([1, 1, 2, 3, 4, 5, 10, 48, 50])) for _ in "ud")
    taps = some_taps(name, random, count, up if family == "interp_fir_filter" else down)
    if family == "pfb_arb_resampler":
        rate = float(random.choice([0.5, 1, 4, np.exp(random.uniform(-4, 3))]))
        return (rate, taps, int(random.choice([1, 8, 32, 32, 128]))), rate
    return {
        "dc_blocker": ((count + 1, bool(random.integers(2))), 1),
        "fft_filter": ((down, taps), 1 / down),
        "fir_filter": ((down, taps), 1 / down),
        # A small centre, at which the stock block's float32 oscillator drifts little.
        "freq_xlating_fir_filter": ((down, taps, random.uniform(-1, 1) / count, 2e3), 1 / down),
        "hilbert": ((count + 2,), 1),
        "interp_fir_filter": ((up, taps), up),
        "moving_average": ((count, (1j**count if "cc" in name else -1) / count), 1),
        "rational_resampler": ((up, down, taps if random.random() < 0.7 else []), up / down),
    }[family]


def marks(tags, end):
    return [each for each in found(tags, "mark") if each[0] < end]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("name", NAMES)
def test_the_same_samples_and_tags(name, seed, ours_or_why):
    random = np.random.default_rng([seed, NAMES.index(name)])
    count = {0: 1, 1: 20000}.get(seed) or int(np.exp(random.uniform(0, math.log(20000))))
    arguments, rate = some_arguments(name, random, count)
    dtype, out = types_of(name)
    length = int(
        (5000 + 3 * count) / max(rate, 1) if "fft" not in name else (9 * count + 2000) / rate
    )
    x = noise(min(length, 400000), dtype, seed)
    tags = [tag(at, "mark", i) for i, at in enumerate(np.sort(random.integers(0, len(x), 200)))]
    delay, chunk = int(random.choice([0, 7, count // 2])), int(random.choice([0, 1, 64, 1000]))
    results = []
    for make in (stock(name), getattr(drop_in, name)):
        block = make(*arguments)
        block.declare_sample_delay(delay)
        # A stock resampler that is given too little room makes no progress, or overruns it.
        cut = chunk if results or "resampler" not in name else 0
        results.append(stream(block, x, tags, out, cut and max(cut, len(x) // 3000)))
    (wanted, their_tags), (y, our_tags) = results
    assert ours_or_why == [None] or ("arb" in name and rate > arguments[2])
    if "resampler" in name:  # Its last few may be made of stale memory.
        assert abs(len(y) - (len(x) * rate if "arb" in name else len(wanted))) <= rate + 1
        wanted = wanted[: max(len(y) - math.ceil(2 * rate) - 2, 0)]
    else:
        assert len(y) == len(wanted)
    size = max(np.abs(wanted).max(initial=0), 1 if "resampler" not in name else 1e-3)
    # Other tests hold those whose stock block drifts to their formulas.
    allowed = 1e-4 if name.startswith(("dc", "freq")) else 1e-5
    assert np.abs(y[: len(wanted)] - wanted).max(initial=0) <= allowed * size
    end = len(wanted) - math.ceil(rate)
    # A stock resampler now and then puts a tag on an output that has gone, and so loses it.
    assert set(marks(their_tags, end)) <= set(marks(our_tags, end))
    places = [math.floor((each.offset + delay) * block.relative_rate() + 0.5) for each in tags]
    assert len(marks(our_tags, end - 1)) >= sum(place < end - 2 for place in places)


class Fed(Live):
    """A drop-in may keep an output or so back, as its stock block does."""

    def give(self, x):
        self.offer(x)
        left = 5 * ("rational" in self.block.name())
        wait_until(lambda: self.block.nitems_read(0) == self._fed - left)


@pytest.mark.parametrize("name", [n for n in WITH_TAPS if "fft" not in n])
def test_new_taps_meet_the_true_past_and_no_sample_moves(name):
    random = np.random.default_rng(NAMES.index(name))
    dtype, out = types_of(name)
    x = noise(30000, dtype)
    all_taps = [some_taps(name, random, count, 10) for count in (1200, 1200 - 256, 1200 + 256)]
    before, after = {
        "fir": ((10,), ()),
        "interp": ((3,), ()),
        "rational": ((3, 10), ()),
        "pfb": ((0.37,), ()),
        "freq": ((10,), (0, 1e6)),
    }[name.partition("_")[0]]
    block = getattr(drop_in, name)(*before, all_taps[0], *after)
    ends = [0]
    with Fed(block, dtype, out) as live:
        for piece, taps in zip(np.split(x, 3), all_taps, strict=True):
            block.set_taps(taps)
            live.give(piece)
            ends.append(
                round(len(x) / 3 * len(ends) * block.relative_rate()) - 121 * ("rational" in name)
            )
    for index, taps in enumerate(all_taps):
        alone = stock(name)(*before, taps, *after)
        # A Rational Resampler's first output waits for a window of its first taps.
        early = (len(taps) + 2) // 3 - 400 if "rational" in name else 0
        shifted = np.pad(x, (max(early, 0), 1000))[max(-early, 0) :]
        wanted, _ = stream(alone, shifted, out=out)
        # Longer taps wait until the past that they need has come.
        wait = math.ceil(512 * alone.relative_rate()) * (index == 2)
        part = slice(ends[index] + 4 + wait, ends[index + 1] - 1)
        assert np.abs(live.output[part] - wanted[part]).max() < 1e-5
    assert block.taps() == alone.taps()


def test_the_fft_filter_retunes_with_no_hole():
    x, first, second = noise(40000), noise(100, float).tolist(), noise(90, float).tolist()
    block = drop_in.fft_filter_ccf(1, first)
    with Fed(block) as live:
        live.give(x[: 157 * 100])
        block.set_taps(second)
        live.offer(x[157 * 100 :])
    assert np.abs(live.output - convolved(x, second)[: len(live.output)])[15700:].max() < 1e-4


@pytest.mark.parametrize("name", [n for n in NAMES if "xlating" in n])
def test_a_moved_centre_keeps_the_stock_phase_and_is_told_by_a_tag(name):
    dtype, out = types_of(name)
    x, taps = noise(1500, dtype), some_taps(name, np.random.default_rng(0), 41, 5)
    results = []
    for make in (stock(name), getattr(drop_in, name)):
        block = make(5, taps, 1e3, 48e3)
        with Live(block, dtype, out, down=5) as live:
            live.feed(x[:500])
            block.set_center_freq(-2.5e3)
            live.feed(x[500:1000])
            for message in (7e3, ("freq", 1), {"gain": 3}):  # All are ignored.
                live.send(
                    "freq",
                    pmt.cons(*map(pmt.to_pmt, message)) if type(message) is tuple else message,
                )
            live.send("freq", {"freq": 4e3})
            live.feed(x[1000:])
        assert {str(each.srcid) for each in live.tags} == {block.alias()}
        results.append((live.output, found(live.tags, "freq"), block.center_freq()))
    assert np.abs(results[0][0] - results[1][0]).max() < 3e-5
    assert results[0][1:] == results[1][1:] == ([(100, -2.5e3), (200, 4e3)], 4e3)


@pytest.mark.parametrize(("count", "down"), [(5, 1), (97, 5), (1205, 10), (5781, 50)])
@pytest.mark.parametrize("name", [n for n in NAMES if "xlating" in n])
def test_the_oscillator_follows_its_formula_for_ever(name, count, down):
    dtype, out = types_of(name)
    x, taps = noise(200000, dtype), some_taps(name, np.random.default_rng(count), count, down)
    y, _ = stream(getattr(drop_in, name)(down, taps, 1123456.789, 1e6), x, out=out)
    cycles = 1.123456789 * (np.arange(len(x)) + (count - 1) / 2)
    assert np.abs(y - convolved(x * np.exp(-2j * np.pi * cycles), taps)[::down]).max() < 1e-5


@pytest.mark.parametrize(("length", "long_form"), [(2, False), (32, True), (4096, True)])
def test_the_dc_blocker_follows_its_formula_for_ever(length, long_form):
    x, taps = 0.9 + noise(300000, np.float32) / 10, np.array([-1.0])
    for _ in range(4 if long_form else 2):
        taps = signal.convolve(taps, np.ones(length) / length)
    block = drop_in.dc_blocker_ff(length, long_form)
    taps[block.group_delay()] += 1
    assert np.abs(stream(block, x)[0] - convolved(x, taps)).max() < 1e-6


def test_an_arbitrary_resampler_takes_a_new_rate_and_phase():
    taps, x = (32 * signal.firwin(32 * 12, 0.6 / 32)).tolist(), noise(6000)
    results = []
    for make in (stock_filter.pfb_arb_resampler_ccf, drop_in.pfb_arb_resampler_ccf):
        block = make(1.5, taps)
        block.set_rate(0.77)
        block.set_phase(2.0)
        facts = [
            block.phase(),
            block.decimation_rate(),
            block.fractional_rate(),
            block.group_delay(),
        ]
        results.append((stream(block, x)[0][:4000], facts))
    assert np.abs(results[0][0] - results[1][0]).max() < 1e-5
    assert results[0][1] == results[1][1]

    cycles = 0.01
    block = drop_in.pfb_arb_resampler_ccf(0.25, taps)
    with Fed(block) as live:
        for index, piece in enumerate(np.split(np.exp(2j * np.pi * cycles * np.arange(3003)), 3)):
            block.set_rate([0.25, 8, 0.3][index])
            live.give(piece.astype(np.complex64))
    steps = np.angle(live.output[11:] / live.output[10:-1]) / (2 * np.pi * cycles)
    runs = [round(float(step), 1) for step in steps[np.abs(np.diff(steps, prepend=0)) > 0.05]]
    assert runs == [4, 0.1, 3.3]


@pytest.mark.parametrize("name", ["moving_average_ff", "moving_average_cc"])
def test_a_moving_average_is_retuned_and_does_not_drift(name):
    dtype, _ = types_of(name)
    x = np.concatenate([1e4 * noise(3000, dtype), np.zeros(3000, dtype)])
    block = getattr(drop_in, name)(1000, 1)
    with Live(block, dtype) as live:
        live.feed(x[:2000])
        block.set_length_and_scale(500, 0.5)
        live.feed(x[2000:])
    assert (block.length(), block.scale()) == (500, 0.5)
    assert np.abs(live.output - convolved(x, [0.5] * 500))[2000:].max() < 0.1
    assert np.abs(live.output[3500:]).max() < 1e-6


def outcome(make, *args, **kwargs):
    try:
        block = make(*args, **kwargs)
    except Exception as error:
        return type(error), str(error)
    return type(block), block.name(), block.relative_rate(), str(block.message_ports_in())


@pytest.mark.parametrize(
    ("name", "args", "kwargs"),
    [
        ("fir_filter_ccf", (1, []), {}),
        ("fir_filter_ccf", (0, [1]), {}),
        ("fir_filter_ccf", (2.5, [1]), {}),
        ("fir_filter_ccf", (1, [1j]), {}),
        ("fir_filter_ccf", (1, "taps"), {}),
        ("fir_filter_ccf", (10000, [1]), {}),
        ("fir_filter_fff", (), {"taps": np.ones(3), "decimation": np.int64(2)}),
        ("fir_filter_fff", (1,), {}),
        ("interp_fir_filter_fff", (0, [1]), {}),
        ("interp_fir_filter_fff", (2, []), {}),
        ("interp_fir_filter_fff", (-1, [1]), {}),
        ("rational_resampler_ccc", (0, 1), {}),
        ("rational_resampler_ccc", (1, 0), {}),
        ("rational_resampler_ccc", (1, 2, [], 0.7), {}),
        ("rational_resampler_fff", (), {"interpolation": 48000, "decimation": 250000}),
        ("rational_resampler_fff", (4, 6, [1, 2, 3]), {"fractional_bw": 0.4}),
        ("fft_filter_ccc", (1, [1], 2), {}),
        ("fft_filter_ccc", (0, [1]), {}),
        ("pfb_arb_resampler_ccf", (1.5, [1, 2], 30), {}),
        ("pfb_arb_resampler_ccf", (-1, [1, 2]), {}),
        ("freq_xlating_fir_filter_ccf", (1, [1], 0, 0), {}),
        ("freq_xlating_fir_filter_ccf", (1, [1]), {"center_freq": 9e3, "sampling_freq": 8e3}),
        ("dc_blocker_cc", (32,), {}),
        ("dc_blocker_ff", (1,), {}),
        ("dc_blocker_ff", (), {"D": 32, "long_form": False}),
        ("moving_average_ff", (10, 1, 4000, 8), {}),
        ("moving_average_ff", (0, 1), {}),
        ("hilbert_fc", (64, stock_filter.window.WIN_KAISER, 3), {}),
        ("hilbert_fc", (64, "hamming"), {}),
        ("mmse_resampler_cc", (2, 1), {}),
        ("mmse_resampler_cc", (0, 0), {}),
        ("mmse_resampler_ff", (), {"phase_shift": 0, "resamp_ratio": 1.1}),
        ("single_pole_iir_filter_ff", (2,), {}),
        ("single_pole_iir_filter_ff", (0.5, 4), {}),
        ("pfb_channelizer_ccf", (4, [1] * 9, 2), {}),
        ("pfb_channelizer_ccf", (4, [1] * 9, 3), {}),
        ("pfb_decimator_ccf", (4, [1] * 9, 1), {}),
    ],
    ids=str,
)
def test_odd_arguments_do_what_they_do_in_stock(name, args, kwargs):
    assert outcome(getattr(drop_in, name), *args, **kwargs) == outcome(stock(name), *args, **kwargs)


def test_taps_that_are_not_finite_or_none_at_all():
    x = noise(500, np.float32)
    assert np.isnan(stream(drop_in.fir_filter_fff(1, [1, math.nan] * 300), x)[0][1:]).all()
    block = drop_in.fir_filter_fff(1, [1, 2])
    block.set_taps([])
    assert block.taps() == []
    assert not stream(block, x)[0].any()


def test_they_are_the_stock_classes_to_a_program(ours_or_why):
    class Mine(drop_in.fir_filter_ccf):
        def __init__(self):
            super().__init__(1, [1, 2])

    ours, theirs = drop_in.fir_filter_ccf(1, [1]), stock_filter.fir_filter_ccf(1, [1])
    for block in (ours, theirs, Mine()):
        assert isinstance(block, drop_in.fir_filter_ccf)
        assert isinstance(block, stock_filter.fir_filter_ccf)
    assert not isinstance(ours, Mine) and not isinstance(ours, drop_in.fir_filter_fff)
    assert ours_or_why == [None, "it is a subclass"]
    assert drop_in.firdes is stock_filter.firdes
    assert drop_in.fir_filter_scc is stock_filter.fir_filter_scc


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("fir_filter_ccf", (2, [0.1] * 50)),
        ("fft_filter_ccf", (1, [0.1] * 57)),
        ("dc_blocker_cc", (32, True)),
        ("moving_average_cc", (100, 0.01)),
        ("freq_xlating_fir_filter_ccf", (2, [0.1] * 9, 1.0, 128.0)),
    ],
)
def test_a_second_run_remembers_what_the_stock_block_does(name, arguments):
    results = []
    for make in (stock(name), getattr(drop_in, name)):
        graph, first, last = gr.top_block(), source(noise(720)), sink(np.complex64)
        graph.connect(first, make(*arguments), last)
        for _ in range(2):
            first.rewind()
            graph.run()
        results.append(np.array(last.data()))
    assert len(results[0]) > 700
    assert np.abs(results[0] - results[1]).max() < 1e-4


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("fir_filter_fff", (1, np.eye(101)[50])),
        ("fir_filter_fff", (7, np.eye(101)[3])),
        ("interp_fir_filter_fff", (4, np.repeat(np.eye(25)[9], 4)[:-1])),
        ("moving_average_ff", (8, 1 / 8)),
    ],
)
def test_it_stays_in_step_with_the_stock_block_after_unlock(name, arguments):
    graph, pace, apart = gr.top_block(), blocks.throttle(4, 1e5), blocks.sub_ff()
    pace.set_max_noutput_items(1000)
    graph.connect(blocks.vector_source_f(noise(9973, np.float32), True), pace)
    graph.connect(pace, stock(name)(*arguments), apart, last := sink(np.float32))
    graph.connect(pace, ours := getattr(drop_in, name)(*arguments), (apart, 1))
    graph.start()
    for _ in range(3):
        wait_until(lambda: last.nitems_read(0) > 500)
        graph.lock()
        graph.unlock()
    graph.stop()
    graph.wait()
    assert ours.history() == 1 and len(last.data()) > 1500
    assert np.abs(last.data()).max() < 1e-4
