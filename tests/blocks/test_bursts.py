# SPDX-License-Identifier: GPL-3.0-or-later
"""Tags that frame a burst, on every block."""

import math

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, pdu, polyfir
from gnuradio.polyfir import design
from rows import C, F, S, every_block
from support import found, source, stream, tag, wait_until
from usrp import bursts_sent

LENGTHS = (300, 1, 777, 150)
STARTS = np.cumsum([0, *LENGTHS[:-1]])
every_chunk = pytest.mark.parametrize("chunk", [None, 7])


def tx_time(offset, seconds):
    return tag(offset, "tx_time", pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(0.5)))


def framed(how, starts=STARTS, lengths=LENGTHS):
    tags = [tx_time(start, 100 + index) for index, start in enumerate(starts)]
    for start, length in zip(starts, lengths, strict=True):
        if how == "length":
            tags.append(tag(start, "packet_len", length))
        else:
            tags += [tag(start, "tx_sob", True), tag(start + length - 1, "tx_eob", True)]
    return sorted(tags, key=lambda each: each.offset)


def outputs(row, inputs):
    return -(-int(inputs) * row.up // row.down)


@every_block
@every_chunk
@pytest.mark.parametrize("how", ["length", "marks"])
def test_they_keep_their_place_in_the_stream(row, how, chunk):
    d, starts, lengths = row.design(), [0, 301, 1078], [301, 777, 150]
    x = row.noise(sum(lengths))
    y, tags = row.stream(
        row.block(d), x, [tag(0, "rx_rate", row.rate(d)), *framed(how, starts, lengths)], chunk
    )
    row.check(y, row.truth(d, x))
    sent = bursts_sent(len(y), tags, "packet_len" * (how == "length"))
    assert [(each.start, each.end) for each in sent] == [
        (outputs(row, a), outputs(row, a + n)) for a, n in zip(starts, lengths, strict=True)
    ]
    # The sample that was to leave at tx_time still does.
    for index, (each, start) in enumerate(zip(sent, starts, strict=True)):
        shows = (each.start * row.down - d.latency * min(row.up, row.down)) / row.up
        assert each.time - 100 - index == pytest.approx(
            0.5 + (shows - start) / row.rate(d), abs=1e-12
        )


@every_block
@every_chunk
@pytest.mark.parametrize("how", ["length", "marks"])
def test_each_burst_is_filtered_from_silence_with_its_whole_tail(row, how, chunk):
    d, x = row.design(), row.noise(sum(LENGTHS))
    marks = [
        tag(start + length - 1, "mark", 0) for start, length in zip(STARTS, LENGTHS, strict=True)
    ]
    y, tags = row.stream(row.block(d, bursts=True), x, framed(how) + marks, chunk)
    sent = bursts_sent(len(y), tags, "packet_len" * (how == "length"))
    for each, burst, (mark, _) in zip(
        sent, np.split(x, STARTS[1:]), found(tags, "mark"), strict=True
    ):
        silence = np.zeros((d.order + 1000, *x.shape[1:]), x.dtype)
        wanted = row.truth(d, np.concatenate([burst, silence]))
        row.check(y[each.start : each.end], wanted[: each.end - each.start])
        assert np.abs(wanted[each.end - each.start :]).max() <= 1e-5
        tail = (d.order + math.ceil(row.delay)) * min(row.up, row.down) / row.down
        assert each.end - each.start <= outputs(row, len(burst)) + math.ceil(tail) + 1
        assert each.start <= mark < each.end


@every_block
def test_a_burst_comes_out_whole_before_any_more_input(row):
    d, x = row.design(), row.noise(333)
    with row.live(row.block(d, bursts=True)) as live:
        live.offer(x, framed("marks", [0], [333]))
        wait_until(lambda: found(live.tags, "tx_eob"))
        assert len(bursts_sent(len(live.output), live.tags)) == 1


@every_block
@pytest.mark.parametrize("bursts", [False, True])
def test_packets_reach_tagged_stream_to_pdu(row, bursts):
    if row.dtype is S:
        pytest.skip("a PDU cannot hold these items")
    x, kind = row.noise(1500), {C: gr.types.complex_t, F: gr.types.float_t}[row.out]
    graph, packets, store = (
        gr.top_block(),
        pdu.tagged_stream_to_pdu(kind, "length"),
        blocks.message_debug(),
    )
    block = row.block(row.design(), bursts=bursts, length_tag="length")
    graph.connect(source(x, [tag(n, "length", 500) for n in (0, 500, 1000)]), block, packets)
    graph.msg_connect(packets, "pdus", store, "store")
    graph.start()
    wait_until(lambda: store.num_messages() == 3)
    graph.stop()
    graph.wait()
    assert sum(pmt.length(pmt.cdr(store.get_message(i))) for i in range(3)) >= outputs(row, 1500)


@every_block
def test_a_retune_waits_for_the_end_of_a_burst(row):
    first, second, x = row.design(), row.other(), row.noise(2000)
    with row.live(row.block(first, bursts=True)) as live:
        live.offer(x[:500], framed("length", [0, 1000], [1000, 1000]))
        live.wait_for_input()
        live.block.set_design(second)
        live.offer(x[500:])
    sent = bursts_sent(len(live.output), live.tags, "packet_len")
    for each, d, burst in zip(sent, (first, second), np.split(x, 2), strict=True):
        wanted = row.truth(d, burst)
        row.check(live.output[each.start :][: len(wanted)], wanted)


def test_with_no_length_tag_a_length_rides_with_the_signal():
    block = polyfir.filter_ccf(design.from_taps([0, 0, 1]), length_tag="")
    assert found(stream(block, np.ones(9, C), [tag(0, "packet_len", 5)])[1], "packet_len") == [
        (2, 5)
    ]


@pytest.mark.parametrize(
    ("tags", "key"),
    [
        ([tag(0, "tx_sob", True)], ""),
        ([tag(1, "tx_sob", True), tag(9, "tx_eob", True)], ""),
        ([tag(0, "n", 4), tag(3, "n", 7)], "n"),
        ([tag(0, "n", 11)], "n"),
        ([tag(0, "n", 10), tx_time(2, 1)], "n"),
    ],
)
def test_the_stand_in_refuses_what_a_usrp_would_mangle(tags, key):
    with pytest.raises(AssertionError):
        bursts_sent(10, tags, key)
