# SPDX-License-Identifier: GPL-3.0-or-later
"""The drop-ins that are no plain FIR filter, each beside its stock block."""

import math

import numpy as np
import pmt
import pytest
from gnuradio import analog, blocks, gr, polyfir
from gnuradio import filter as stock_filter
from gnuradio.polyfir import drop_in
from scipy import signal
from support import Live, convolved, found, noise, sink, source, stream, tag

TYPES = {"c": np.complex64, "f": np.float32}
TAGS = [tag(at, "mark", at) for at in range(0, 5000, 97)]


def both(name, *arguments):
    """The stock block, and ours."""
    pair = [
        getattr(each, name)(*arguments)
        for each in (analog if "demod" in name else stock_filter, drop_in)
    ]
    assert [hasattr(each, "explain") for each in pair] == [False, True]
    assert pair[0].name() == pair[1].name()
    return pair


def assert_alike(results, error=1e-5):
    (wanted, their_tags), (y, our_tags) = results
    assert y.shape == wanted.shape and y.size
    assert np.abs(y - wanted).max() <= error
    assert found(our_tags, "mark") == found(their_tags, "mark")


@pytest.mark.parametrize("kind", ["ff", "cc"])
@pytest.mark.parametrize(
    ("mu", "ratio"),
    [(0, 0.08), (0.3, 48 / 44.1), (1, 1), (0, 1 / 256), (0.5, 257 / 256), (0, 31.7)],
)
def test_a_fractional_resampler(kind, mu, ratio, every_target):
    x = noise(int(min(60000 * ratio, 60000)) + 20, TYPES[kind[0]])
    pair = both(f"mmse_resampler_{kind}", mu, ratio)
    (wanted, their_tags), (y, our_tags) = (stream(each, x, TAGS) for each in pair)
    assert abs(len(y) - len(wanted)) <= 1 / ratio + 1  # The scheduler halves the last calls.
    count = min(len(y), len(wanted))
    assert np.abs(y[:count] - wanted[:count]).max() < 1e-5
    assert found(our_tags, "mark")[:-1] == found(their_tags, "mark")[: len(our_tags) - 1]


def test_a_fractional_resampler_follows_its_second_input_setters_and_messages():
    x, ratios = noise(5000), np.linspace(0.7, 1.4, 5000, dtype=np.float32)
    wanted, y = (stream(each, x, extra=ratios)[0] for each in both("mmse_resampler_cc", 0, 1.5))
    assert len(y) > 4500 and np.abs(y[:4500] - wanted[:4500]).max() < 1e-5
    results = []
    for block in both("mmse_resampler_cc", 0, 1.5):
        block.set_mu(0.25)
        block._post(pmt.intern("msg_in"), pmt.to_pmt({"resamp_ratio": 0.75}))
        results.append((stream(block, x)[0][:6000], []))
        assert block.resamp_ratio() == 0.75
    assert_alike(results)


@pytest.mark.parametrize("chunk", [0, 1, 7])
@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("iir_filter_ffd", ([0.12, 0.12], [1, -0.76], False)),
        ("iir_filter_ffd", ([0.12, 0.12], [7, 0.76])),
        ("iir_filter_ffd", ([0.5], [1])),
        ("iir_filter_ffd", (*map(list, signal.butter(2, 0.002)), False)),
        ("single_pole_iir_filter_ff", (0.01,)),
        ("single_pole_iir_filter_ff", (1,)),
        ("single_pole_iir_filter_cc", (1e-4,)),
    ],
    ids=str,
)
def test_a_recursive_filter(name, arguments, chunk):
    x = noise(6001, TYPES[name.rpartition("_")[2][0]])
    assert_alike([stream(each, x, TAGS, chunk=chunk) for each in both(name, *arguments)], 1e-6)


def test_a_recursive_filter_takes_taps_of_any_order_later():
    x, results = noise(3000, np.float32), []
    for block in both("iir_filter_ffd", [1], [1, -0.5], False):
        with Live(block, np.float32) as live:
            for piece, order in zip(np.split(x, 3), (1, 5, 2), strict=True):
                block.set_taps(*map(list, signal.butter(order, 0.2)))
                live.feed(piece)
        results.append((live.output, []))
    assert_alike(results, 1e-6)


def test_a_quadrature_demodulator(every_target):
    edges = np.array(
        [0, 0, 1, 1, -1, 1j, -1j, -1j, 1 + 1j, -1 - 1j, 0, 1e-15, 1e-15j, 1e15, -1e15j]
    )
    x = np.concatenate([edges, noise(20001)]).astype(np.complex64)
    results = [stream(each, x, TAGS, np.float32, 1001) for each in both("quadrature_demod_cf", 2)]
    assert_alike(results, 2e-5)
    wanted = np.angle(x[1:].astype(complex) * x[:-1].conj())[len(edges) :]
    assert np.abs(results[1][0][len(edges) + 1 :] / 2 - wanted).max() < 1e-6


def dealt(block, x, outputs=1):
    """With the stream dealt to its inputs, as the stock hierarchical blocks do."""
    count = block.input_signature().min_streams()
    graph, dealer = gr.top_block(), blocks.stream_to_streams(8, count)
    graph.connect(source(x, TAGS), dealer)
    for port in range(count):
        graph.connect((dealer, port), (block, port))
    sinks = [sink(np.complex64) for _ in range(outputs)]
    for port, each in enumerate(sinks):
        graph.connect((block, port), each)
    graph.run()
    return np.array([each.data() for each in sinks]), sinks[-1].tags()


@pytest.mark.parametrize(("branches", "count"), [(1, 9), (2, 301), (5, 3), (8, 160), (50, 777)])
def test_the_filterbanks(branches, count):
    taps, x = (noise(count, float) / count).tolist(), noise(branches * 3001)
    pair = both("pfb_channelizer_ccf", branches, taps, 1)
    assert pair[0].taps() == pair[1].taps()
    for each in pair:
        each.set_channel_map(list(range(branches))[::-1])
    assert_alike([dealt(each, x, branches) for each in pair])
    for options in ((True, True), (False, False)):
        pair = both("pfb_decimator_ccf", branches, taps, branches * 3 // 5, *options)
        assert_alike([dealt(each, x) for each in pair])
    assert_alike(
        [stream(each, x[:999], TAGS) for each in both("pfb_interpolator_ccf", branches, taps)]
    )


def test_filterbanks_take_new_taps_and_channels():
    x, taps = noise(8000), (noise(99, float) / 99).tolist()
    channelizer, decimator = (
        drop_in.pfb_channelizer_ccf(4, [1], 1),
        drop_in.pfb_decimator_ccf(4, [1], 0),
    )
    decimator.set_channel(3)
    for block in (channelizer, decimator):
        block.set_taps(taps)
    wanted = convolved(x, taps * np.exp(2j * np.pi * 3 / 4 * np.arange(99)))[3::4]
    for y in (dealt(channelizer, x, 4)[0][3], dealt(decimator, x)[0][0]):
        assert np.abs(y - wanted[: len(y)])[30:].max() < 1e-5


@pytest.mark.parametrize("kind", ["scf", "scc"])
def test_a_translating_filter_of_integers(kind):
    x, taps = noise(9000, np.int16), signal.firwin(61, 0.1).tolist()
    pair = both(f"freq_xlating_fir_filter_{kind}", 4, taps, 1e3, 1e6)
    assert_alike([stream(each, x, TAGS, np.complex64) for each in pair], 1e-4 * 32768)


def test_the_method_follows_the_taps():
    """Gqrx makes its down-converter with one tap, and sets the real ones later."""
    block, x = drop_in.freq_xlating_fir_filter_ccf(40, [1], 0, 10e6), noise(40000)
    block.set_taps(taps := signal.firwin(1201, 0.02).tolist())
    assert "1201 taps" in block.explain()
    assert np.abs(stream(block, x)[0] - convolved(x, taps)[::40]).max() < 1e-5
    for block in both("fft_filter_ccf", 1, [1]):
        block.set_taps([0.1] * 231)
        stream(block, x)
        assert block.output_multiple() == 282


@pytest.mark.parametrize(
    "make",
    [
        lambda: drop_in.rational_resampler_ccf(2, 3),
        lambda: drop_in.pfb_arb_resampler_ccf(0.7, [1] * 64),
    ],
)
def test_a_resampler_keeps_an_output_multiple(make):
    block = make()
    block.set_output_multiple(2048)
    with Live(block) as live:
        for piece in np.split(noise(30000), 300):
            live.offer(piece)
    assert block.explain() and len(live.output) > 16000
    assert len(live._collector.pieces) <= 2 * len(live.output) // 2048 + 2


SETTERS = [
    ("pfb_arb_resampler_ccf", (1.5, [1] * 64), "set_rate", [5000, 1e-9, 0, -1, math.nan, 2]),
    ("moving_average_cc", (4, 1), "set_length", [2_000_000, 0, 4]),
    ("moving_average_cc", (4, 1), "set_scale", [math.inf, math.nan, 1]),
    ("fir_filter_ccf", (1, [1]), "set_taps", [[1e-6] * 1_100_000, [math.nan], [], [1]]),
    ("freq_xlating_fir_filter_ccf", (1, [1], 0, 1), "set_center_freq", [math.nan, math.inf, 0]),
    ("mmse_resampler_cc", (0, 1), "set_resamp_ratio", [math.nan, 0, -1, math.inf]),
    ("mmse_resampler_cc", (0, 1), "set_mu", [math.nan, 7, -1]),
    ("single_pole_iir_filter_cc", (0.5,), "set_taps", [math.nan, 0.5]),
]


@pytest.mark.parametrize(
    ("name", "arguments", "setter", "values"),
    SETTERS,
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_no_setter_raises_where_stocks_does_not(name, arguments, setter, values):
    block = getattr(drop_in, name)(*arguments)
    for value in values:
        getattr(block, setter)(value)
    y, _ = stream(block, noise(1000))
    assert block.explain() and len(y) > 900 and np.isfinite(y).all()


@pytest.mark.parametrize("phase", [7, math.nan])
def test_a_phase_out_of_range_is_refused(phase):
    with pytest.raises(RuntimeError, match="set_phase"):
        drop_in.pfb_arb_resampler_ccf(1.5, [1] * 64).set_phase(phase)


@pytest.mark.parametrize("filters", [1, 2, 4, 32])
@pytest.mark.parametrize("rate", [2.4919953, 7.31, 37.77])
def test_an_arbitrary_resampler_with_few_filters_is_right_or_stock(filters, rate):
    taps, x = (
        signal.firwin(12 * filters + 1, 0.5 / filters) * filters,
        noise(int(200000 / rate), np.float32),
    )
    wanted, y = (
        stream(each.pfb_arb_resampler_fff(rate, list(taps), filters), x)[0][:190000]
        for each in (stock_filter, polyfir.drop_in)
    )
    assert np.abs(y - wanted).max() < 1e-5 * np.abs(taps).sum() / filters
