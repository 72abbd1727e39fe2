# SPDX-License-Identifier: GPL-3.0-or-later
"""Our blocks among stock ones. The table of docs/tags.md is walked row by row."""

import itertools
import re

import numpy as np
import pmt
import pytest
from gnuradio import blocks, polyfir
from gnuradio import filter as stock
from gnuradio.polyfir import design, drop_in
from support import ROOT, Live, found, noise, rx_time, stream, tag, wait_until

C = np.complex64
TABLE = re.findall(
    r"^\| `(\w+)` \|.*\|.*\| (rides|keeps.*|ends.*) \| (.*) \|$",
    (ROOT / "docs/tags.md").read_text(),
    re.M,
)
RATE = 250e3
#: By name: a block, and its outputs for each input.
BLOCKS = {
    "filter": (lambda **k: polyfir.filter_ccf(design.lowpass(RATE, 20e3, 40e3), **k), 1),
    "by 5": (lambda **k: polyfir.filter_ccf(design.lowpass(RATE, 20e3, 40e3), 5, **k), 0.2),
    "down": (lambda **k: polyfir.down_converter_ccc(design.resampler(RATE, 50e3), **k), 0.2),
    "up": (lambda **k: polyfir.up_converter_ccc(design.resampler(RATE, 1e6), **k), 4),
    "delay": (
        lambda **k: polyfir.variable_delay_cc(design.variable_delay(), 0, samp_rate=RATE, **k),
        1,
    ),
}
VALUES = {
    "rx_rate": RATE,
    "rx_time": pmt.make_tuple(pmt.from_uint64(5), pmt.from_double(0.5)),
    "tx_time": pmt.make_tuple(pmt.from_uint64(5), pmt.from_double(0.5)),
    "time_est": -0.3,
    "clock_est": pmt.make_tuple(pmt.from_double(0.7), pmt.from_double(10)),
    "packet_len": 1000,
    "tx_sob": True,
    "tx_eob": True,
}


def test_the_manual_has_the_codes_table():
    code = (ROOT / "lib/blocks/tags/kinds.cc").read_text()
    in_code = dict(re.findall(r'intern\("(\w+)"\), { placement::(\w+)', code))
    words = {"keeps its place": "keeps_place", "ends its burst": "ends_burst"}
    in_manual = {key: words.get(place, place.replace(" ", "_")) for key, place, _ in TABLE}
    assert in_manual == in_code | {"packet_len": "keeps_place", "corr_est": "rides"}


@pytest.mark.parametrize("name", BLOCKS)
@pytest.mark.parametrize(("key", "place", "change"), TABLE, ids=[row[0] for row in TABLE])
def test_each_tag_goes_where_the_manual_says(key, place, change, name):
    make, ratio = BLOCKS[name]
    block, value, at = make(), VALUES.get(key, 100e6), 503
    lag = block.latency() / max(ratio, 1)  # In inputs.
    [(offset, now)] = found(stream(block, noise(3000), [tag(at, key, value)])[1], key)
    late = offset / ratio - lag - at  # In inputs, of the signal on that output.
    if key in ("time_est", "clock_est"):
        before, after = (np.ravel(each) for each in (pmt.to_python(tag(0, key, value).value), now))
        assert late + after[0] / ratio == pytest.approx(before[0]) and abs(after[0]) <= 1
        assert after[1:] == pytest.approx(before[1:] * ratio)
        return
    if place in ("rides", "keeps either end"):
        assert abs(late) * ratio <= 0.5 + 1e-9
    else:
        assert offset == np.ceil((at + (key == "tx_eob")) * ratio - 1e-9) - (key == "tx_eob")
    if key.endswith("time"):
        assert sum(now) == pytest.approx(5.5 + late / RATE, abs=1e-12)
    else:
        assert now == value * (ratio if key in ("rx_rate", "packet_len") else 1)
        assert (change == "unchanged") == (key not in ("rx_rate", "rx_freq", "packet_len"))


@pytest.mark.parametrize("name", BLOCKS)
@pytest.mark.parametrize("bursts", [False, True])
@pytest.mark.parametrize("by_length", [False, True])
def test_commands_keep_both_ends_of_a_burst(name, bursts, by_length):
    tags = []
    for first, last in ((0, 1002), (1003, 1999)):
        framing = [tag(first, "tx_sob", True), tag(last, "tx_eob", True)]
        tags += [tag(first, "packet_len", last + 1 - first)] if by_length else framing
        tags += [tag(at, key, 1e8) for at in (first, last) for key in ("tx_freq", "tx_command")]
    for chunk in (1, None):
        y, out = stream(BLOCKS[name][0](bursts=bursts), noise(2000), tags, chunk=chunk)
        _, (second, _) = found(out, "packet_len" if by_length else "tx_sob")
        for key in ("tx_freq", "tx_command"):
            assert [at for at, _ in found(out, key)] == [0, second - 1, second, len(y) - 1]


def test_a_burst_too_short_for_an_output_leaves_no_empty_frame():
    d, starts = design.resampler(2.4e6, 48e3), (0, 1010, 1040, 2000)
    packets = [tag(a, "packet_len", b - a) for a, b in itertools.pairwise(starts)]
    _, out = stream(polyfir.resampler_ccf(d), noise(2000), packets)
    assert found(out, "packet_len") == [(0, 21), (21, 19)]
    bursts = [tag(at, "tx_sob", True) for at in starts[:-1]]
    bursts += [tag(at - 1, "tx_eob", True) for at in starts[1:]] + [tag(1010, "tx_freq", 1)]
    _, out = stream(polyfir.resampler_ccf(d), noise(2000), bursts)
    places = [[at for at, _ in found(out, key)] for key in ("tx_sob", "tx_eob", "tx_freq")]
    assert places == [[0, 21], [20, 39], [21]]


@pytest.mark.parametrize("rates", [(5e6, 48e3), (2.4e6, 44.1e3), (1e6 / 3, 8e3), (48e3, 12345.6)])
def test_rx_rate_is_the_rate_that_was_typed(rates):
    block = polyfir.resampler_ccf(design.resampler(*rates))
    _, out = stream(block, noise(20000), [tag(0, "rx_rate", rates[0]), rx_time(0, 1, 0)])
    assert [value for _, value in found(out, "rx_rate")] == [rates[1]]


@pytest.mark.parametrize("module", [stock, drop_in])
@pytest.mark.parametrize("alias", ["", "tuner"])
@pytest.mark.parametrize("kind", ["down", "up"])
def test_an_xlating_filters_notice_is_no_command(module, alias, kind):
    xlating, ours = module.freq_xlating_fir_filter_ccf(1, [1], 0, RATE), BLOCKS[kind][0]()
    if alias:
        xlating.set_block_alias(f"{alias}_{kind}_{module.__name__}")
    xlating.set_center_freq(20e3)
    _, out = stream([xlating, ours], noise(3000))
    assert ours.center_freq() == 0
    assert [value for _, value in found(out, "freq")] == [20e3]


@pytest.mark.parametrize("srcid", [pmt.PMT_F, pmt.intern("my_scanner")], ids=str)
def test_only_the_first_block_obeys_a_tag(srcid):
    d, delay = design.resampler(RATE, RATE), design.variable_delay()
    command, other = tag(10, "freq", 20e3), tag(10, "dly", 7)
    command.srcid = srcid
    for first, second in itertools.product(
        [polyfir.down_converter_ccc, polyfir.up_converter_ccc], repeat=2
    ):
        chain = [first(d), second(d), *(polyfir.variable_delay_cc(delay) for _ in range(2))]
        _, out = stream(chain, noise(2000), [command, other])
        assert [each.center_freq() for each in chain[:2]] == [20e3, 0]
        assert [each.delay() for each in chain[2:]] == [7, 0]
        assert [str(each.srcid) for each in out if str(each.key) == "freq"] == ["polyfir_obeyed"]


@pytest.mark.parametrize("key", ["1", "ch1", "channel 1"])
def test_an_edit_box_names_a_banks_channel(key):
    bank = polyfir.channel_bank_ccc(design.resampler(RATE, 50e3), [0, 0])
    live = Live(bank)
    live._graph.connect((bank, 1), blocks.null_sink(8))
    with live:
        for name in ("ch-1", "freq", key):
            live.send("freq", pmt.cons(pmt.intern(name), pmt.from_double(1e3 * len(name))))
        wait_until(lambda: bank.center_freq(1) == 1e3 * len(key))
    assert bank.center_freq(0) == 0


@pytest.mark.parametrize("centres", [itertools.count(), np.array(5.0), 5, None], ids=repr)
def test_centres_that_are_no_list(centres):
    with pytest.raises(ValueError, match="center_freqs must"):
        polyfir.channel_bank_ccc(design.resampler(RATE, 50e3), centres)


@pytest.mark.parametrize("piece", [400, 1601, 1602, 4000])
def test_a_tag_goes_to_the_nearest_output_though_that_came_before_its_sample(piece):
    d = design.highpass(2, 0.02, 0.1, phase="minimum")
    assert d.latency < 1
    x, offsets = noise(1700), [1600, 1601, 1603]
    with Live(polyfir.filter_ccf(d, 4)) as live:
        tags = [tag(each, "mark", each) for each in offsets]
        for first in range(0, len(x), piece):
            live.offer(x[first : first + piece], tags * (first == 0))
            live.wait_for_input()
    assert [at for at, _ in found(live.tags, "mark")] == [400, 400, 401]
    assert len(live.output) == 425
