# SPDX-License-Identifier: GPL-3.0-or-later
"""The eight promises in docs/blocks.md, over every row of rows.py."""

import math
import threading

import numpy as np
import pmt
import pytest
from gnuradio.polyfir import design
from hypothesis import given, settings
from hypothesis import strategies as st
from rows import ROWS, S
from support import PATIENCE, found, rx_time, tag

pytestmark = pytest.mark.parametrize("row", ROWS, ids=lambda row: row.name)

chunkings = st.lists(
    st.sampled_from([1, 1, 2, 7, 15, 16, 17, 64, 255, 1024, 2049, 4096, 9000]),
    min_size=1,
    max_size=12,
)


def pieces(x, sizes):
    ends = np.cumsum(sizes)
    return np.split(x, ends[ends < len(x)])


def test_1_the_output_is_the_design(row):
    d, x = row.design(), row.noise(12000)
    block = row.block(d)
    row.check(row.stream(block, x)[0], row.truth(d, x))
    assert block.latency() == d.latency
    assert d.meets_spec


def test_2_no_sample_waits(row):
    d, x = row.design(), row.noise(400)
    with row.live(row.block(d)) as live:
        for piece in pieces(x, [1, 1, 1, 2, 3, 5, 187]):
            live.feed(piece)
    row.check(live.output, row.truth(d, x))


def test_2_the_end_of_a_stream_comes_out(row):
    for count in (1, 200, 201):
        assert len(row.stream(row.block(row.design()), row.noise(count))[0]) == math.ceil(
            count * row.up / row.down
        )


@settings(max_examples=8)
@given(sizes=chunkings)
def test_3_chunking_changes_no_bit_in_a_kernel(row, sizes):
    d, x = row.design(), row.noise(24000)
    running = row.kernel(d)
    cut = np.concatenate([row.process(running, piece) for piece in pieces(x, sizes * 8)])
    assert cut.tobytes() == row.process(row.kernel(d), x).tobytes()


def test_3_chunking_changes_no_bit_in_a_block(row):
    d, x = row.design(), row.noise(3000)
    whole = row.process(row.kernel(d), x).tobytes()
    for chunk in (1, 199, None):
        assert row.stream(row.block(d), x, chunk=chunk)[0].tobytes() == whole


def test_4_no_drift_under_an_offset(row):
    d = row.design()
    x = row.noise(420 * 100) // 8 + 28000 if row.dtype is S else row.noise(420 * 100) + 1000
    running = row.kernel(d)
    for _ in range(50):
        y = row.process(running, x)
    row.check(y, row.truth(d, np.concatenate([x, x]))[-len(y) :], peak=1000)


@pytest.mark.parametrize("poison", [np.nan, np.inf, 1e30])
def test_4_recovery_from_a_bad_sample(row, poison):
    d = row.design()
    allowed = max(16 * (d.order + 1), 65536)
    x = row.noise(allowed + 8000)
    wanted = row.truth(d, x)
    x[3000] = -32768 if row.dtype is S else poison
    y = row.process(row.kernel(d), x)
    for part in (
        slice(3000 * row.up // row.down),
        slice((3000 + allowed) * row.up // row.down, None),
    ):
        row.check(y[part], wanted[part])


@settings(max_examples=3)
@given(
    offsets=st.lists(st.integers(0, 2999), min_size=1, max_size=60),
    chunk=st.sampled_from([200, 37, None]),
)
def test_5_tags_ride_with_the_signal(row, offsets, chunk):
    d = row.design()
    offsets = sorted(offsets)
    x = row.noise(3000 + row.inputs_to_flush(d))
    _, tags = row.stream(row.block(d), x, [tag(n, "mark", i) for i, n in enumerate(offsets)], chunk)
    arrived = sorted(found(tags, "mark"), key=lambda each: each[1])
    assert [index for _, index in arrived] == list(range(len(offsets)))
    for (offset, _), sent in zip(arrived, offsets, strict=True):
        assert abs(offset - (sent * row.up + row.lag(d)) / row.down) <= 0.5 + 1e-9 * bool(
            row.centres
        )


def test_5_rate_and_time_stay_true(row):
    d = row.design()
    rate = row.rate(d)
    sent = [rx_time(11, 1_800_000_000, 0.25), tag(11, "rx_rate", rate)]
    _, tags = row.stream(row.block(d), row.noise(100 + row.inputs_to_flush(d)), sent)
    [(offset, (seconds, fraction))] = found(tags, "rx_time")
    assert found(tags, "rx_rate") == [(offset, pytest.approx(rate * row.up / row.down))]
    shown = (offset * row.down - row.lag(d)) / row.up  # The input that the tagged output shows.
    assert seconds - 1_800_000_000 + fraction == pytest.approx(
        0.25 + (shown - 11) / rate, abs=1e-12
    )


def check_retunes(row, live, x, designs):
    """Between retune tags, the output is one of the designs, in turn, on the whole input."""
    y, starts = live.output, [offset for offset, _ in found(live.tags, "polyfir_retune")]
    truths = [row.truth(d, x) for d in designs]
    used = 0
    for first, last in zip([0, *starts], [*starts, len(y)], strict=True):
        errors = [
            np.abs(y[first:last] - truth[first:last]).max(initial=0) for truth in truths[used:]
        ]
        used += next(
            i for i, error in enumerate(errors) if error <= (0 if row.dtype is S else 1e-5)
        )
    row.check(y[starts[-1] :], truths[-1][starts[-1] :])


@settings(max_examples=3)
@given(gaps=st.lists(st.sampled_from([0, 1, 13, 100, 777, 5000]), min_size=1, max_size=5))
def test_6_a_retune_leaves_no_hole(row, gaps):
    designs = [(row.design, row.other)[i % 2]() for i in range(len(gaps) + 1)]
    x = row.noise(sum(gaps) + max(d.order for d in designs) + 1000)
    *early, rest = np.split(x, np.cumsum(gaps))
    with row.live(row.block(designs[0])) as live:
        for piece, d in zip(early, designs[1:], strict=True):
            live.feed(piece)
            live.block.set_design(d)
        live.feed(rest)
    check_retunes(row, live, x, designs)
    assert live.block.latency() == designs[-1].latency


def test_7_the_stream_outlives_solvers_failures_and_bad_messages(row):
    d, x = row.design(), row.noise(6000 + row.other().order)
    solving, release = threading.Event(), threading.Event()

    def slow():
        solving.set()
        release.wait(PATIENCE)
        return row.other()

    with row.live(row.block(d)) as live:
        assert isinstance(
            live.block.redesign(design.lowpass, 2, 0.5, 0.1).exception(PATIENCE), ValueError
        )
        for port in pmt.to_python(live.block.message_ports_in()):
            for junk in (pmt.PMT_NIL, "junk", {"junk": 1}, [1, 2], 1j, float("nan")):
                if port != "system":
                    live.send(port, junk)
        future = live.block.redesign(slow)
        assert solving.wait(PATIENCE)
        live.feed(x[:3000])
        assert not found(live.tags, "polyfir_retune")
        release.set()
        future.result(PATIENCE)
        live.feed(x[3000:])
    check_retunes(row, live, x, [d, row.other()])


def test_8_bad_arguments_are_named(row):
    wrong_kind = design.lowpass(2, 0.2, 0.4) if row.delay else design.variable_delay()
    for make in (
        row.block,
        row.kernel,
        row.block(row.design()).set_design,
        row.kernel(row.design()).set_design,
    ):
        for bad in (wrong_kind, [1.0, 2.0], None):
            with pytest.raises(ValueError, match="design"):
                make(bad)
    if row.centres:  # Their other arguments are in test_conversion.py.
        return
    name = "max_delay" if row.delay else "latency"
    for bad in (-1, float("nan"), 2**26 + 1, "long"):
        with pytest.raises(ValueError, match=f"{name} must be"):
            row.block(row.design(), **{name: bad})
