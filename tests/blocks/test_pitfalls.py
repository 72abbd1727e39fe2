# SPDX-License-Identifier: GPL-3.0-or-later
"""Public reports against other filters and delays. Those that are one of the eight promises
(gnuradio 5087, 7833, 2607 and 1554) are in test_promises.py, and uhd 936 in test_alignment.py."""

import threading

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, polyfir
from gnuradio.polyfir import design
from rows import every_block, every_delay
from support import PATIENCE, Live, convolved, found, measured_error, noise, stream, tag, wait_until


def test_gqrx_1233_narrowing_a_running_filter():
    wide, narrow = (
        design.lowpass(2, 0.03, 0.06, structure="direct"),
        design.lowpass(2, 0.0005, 0.001),
    )
    assert wide.order < 210 < 11000 < narrow.order
    x = noise(40000)
    with Live(polyfir.filter_ccf(wide)) as live:
        live.feed(x[:15000])
        live.block.set_design(narrow)
        for piece in np.split(x[15000:], 50):
            live.feed(piece)
    [(offset, latency)] = found(live.tags, "polyfir_retune")
    assert offset <= 15000 + narrow.order
    assert latency == narrow.latency
    assert (
        np.abs(
            live.output
            - np.where(
                np.arange(len(x)) < offset, convolved(x, wide.taps), convolved(x, narrow.taps)
            )
        ).max()
        < 1e-5
    )


@every_block
def test_gnuradio_7388_stopping_and_starting_again(row):
    d, x = row.design(), row.noise(2100)
    block = row.block(d)
    first, _ = row.stream(block, x[:700], [tag(699, "mark")])
    second, tags = row.stream(block, x[700:])
    row.check(first, row.truth(d, x[:700]))
    row.check(second, row.truth(d, x[700:]))
    assert not tags


def test_gnuradio_7388_reconnecting_with_another_delay():
    d, period = design.variable_delay(), np.arange(1, 1001, dtype=np.float32)
    graph, ramp, throttle = (
        gr.top_block(),
        blocks.vector_source_f(period, True),
        blocks.throttle(4, 2e5),
    )
    lowpass = polyfir.filter_fff(design.from_taps([0, 1]))
    graph.connect(ramp, throttle, lowpass)
    chain = [polyfir.variable_delay_ff(d, 1), blocks.null_sink(4)]
    graph.connect(lowpass, *chain)
    graph.start()
    for delay in (5, 900, 2):
        graph.lock()
        graph.disconnect(lowpass, *chain)
        chain = [polyfir.variable_delay_ff(d, delay), blocks.vector_sink_f()]
        graph.connect(lowpass, *chain)
        graph.unlock()
        wait_until(lambda sink=chain[1]: len(sink.data()) > 3000)
        y = np.array(chain[1].data())
        assert not y[: d.latency + delay].any()
        assert set(np.diff(y[d.latency + delay + 1 :])) == {1, -999}
    graph.stop()
    graph.wait()


@every_delay
@pytest.mark.parametrize("chunk", [1, 200, None])
def test_gnuradio_5114_a_tag_retunes_at_its_sample(row, chunk):
    d, x = row.design(), row.noise(1500)
    y, _ = row.stream(row.block(d), x, [tag(1234, "dly", 11.5)], chunk)
    row.check(y[:1234], row.truth(d, x)[:1234])
    assert np.array_equal(y[1234:], row.stream(row.block(d, delay=11.5), x)[0][1234:])


@every_delay
def test_gnuradio_3239_integers_floats_and_pairs_set_the_delay(row):
    messages = {
        3: pmt.from_long(3),
        4: pmt.from_uint64(4),
        2.5: pmt.from_double(2.5),
        7: pmt.cons(pmt.intern("delay"), pmt.from_long(7)),
        1.5: pmt.cons(pmt.PMT_NIL, pmt.from_float(1.5)),
    }
    with row.live(row.block(row.design())) as live:
        for delay, message in messages.items():
            live.send("dly", message)
            live.feed(row.noise(10))
            assert live.block.delay() == delay


def test_gnuradio_2806_latency_209_in_chunks_of_200():
    sent = [tag(n, "mark", n) for n in range(0, 2000, 7)]
    d = design.variable_delay()
    for block in (
        polyfir.filter_ccf(design.from_taps(np.hanning(419))),
        polyfir.variable_delay_cc(d, 209 - d.latency),
    ):
        assert found(stream(block, noise(2209), sent, chunk=200)[1], "mark") == [
            (n + 209, n) for n in range(0, 2000, 7)
        ]


@every_block
def test_gnuradio_7328_a_tag_every_25_samples(row):
    d, sent = row.design(), range(0, 8000, 25)
    _, tags = row.stream(
        row.block(d), row.noise(8000 + row.inputs_to_flush(d)), [tag(n, "mark", n) for n in sent]
    )
    arrived = found(tags, "mark")
    assert [n for _, n in arrived] == list(sent)
    assert all(
        abs(offset - (n * row.up + row.lag(d)) / row.down) <= 0.5 + 1e-9 * bool(row.centres)
        for offset, n in arrived
    )


@pytest.mark.parametrize(("first", "last"), [(0, 300.5), (300.5, 0)])
def test_gnuradio_2056_tags_follow_a_moving_delay(first, last):
    x, sent = np.zeros(3000, np.float32), range(100, 2400, 50)
    x[sent] = 1
    block = polyfir.variable_delay_ff(design.variable_delay(), first)
    block.set_delay(last, 2000)
    y, tags = stream(block, x, [tag(n, "mark", n) for n in sent], chunk=128)
    arrived = found(tags, "mark")
    assert [n for _, n in arrived] == list(sent)
    assert all(y[offset] >= y[offset - 5 : offset + 6].max() - 0.1 for offset, _ in arrived)


@pytest.mark.parametrize(
    "spec",
    [
        (2, 0.2, 0.2),
        (2, 0.3, 0.2),
        (2, 0.2, 1.5),
        (0, 0, 0),
        (2, 0.2, 0.2 + 1e-12),
        (2, 0.2, 0.3, 0.1, 400),
    ],
)
def test_gnuradio_6621_an_impossible_spec_leaves_the_filter_running(spec, capfd):
    d, x = design.lowpass(2, 0.2, 0.3), noise(500)
    with Live(polyfir.filter_ccf(d)) as live:
        with pytest.raises(ValueError, match=r"must be|limit"):
            live.block.redesign(design.lowpass, *spec).result(PATIENCE)
        live.feed(x)
    assert np.abs(live.output - convolved(x, d.taps)).max() < 1e-5
    assert "keeping the present design" in "".join(capfd.readouterr())


@pytest.mark.parametrize(
    "call",
    [
        ("lowpass", 2, 0.01, 0.99, 3, 6),
        ("highpass", 2, 0.01, 0.99, 6, 3),
        ("hilbert", 2, 0.45, -6),
        ("mth_band", 2, 0.99, 6),
        ("variable_delay", 0.01, -6),
    ],
    ids=str,
)
def test_scipy_9066_a_lax_spec_gives_a_short_filter(call):
    assert getattr(design, call[0])(*call[1:]).order <= 6


@pytest.mark.parametrize("structure", ["auto", "direct", "masking", "fft"])
def test_scipy_7922_no_peak_in_a_wide_transition(structure):
    d = design.bandpass(2, 0.58, 0.602, 0.72, 0.804, structure=structure)
    assert measured_error(d.taps, d) <= 1


@every_block
def test_gnuradio_7711_setters_beside_a_python_block(row):
    designs, x = [row.design(), row.other()], row.noise(2000)
    done = threading.Event()

    def retune(block):
        while not done.is_set():
            for d in designs:
                block.set_design(d)
                block.latency()
                if row.delay:
                    block.set_delay(3.5, 100)

    with row.live(row.block(designs[0])) as live:
        threads = [threading.Thread(target=retune, args=(live.block,)) for _ in range(2)]
        for thread in threads:
            thread.start()
        try:
            # On a busy machine, ten pieces could pass before the first setter had run.
            wait_until(lambda: live.feed(x) or found(live.tags, "polyfir_retune"))
            for _ in range(10):
                live.feed(x)
        finally:
            done.set()
            for thread in threads:
                thread.join(PATIENCE)
    assert not any(thread.is_alive() for thread in threads)
    assert found(live.tags, "polyfir_retune")


@pytest.mark.parametrize(
    ("make", "dtype"),
    [(polyfir.variable_delay_ff, np.float32), (polyfir.variable_delay_cc, np.complex64)],
)
def test_liquid_182_the_delay_reads_back_and_whole_delays_copy(make, dtype):
    block, x = make(design.variable_delay(), 0.1), noise(2000, dtype)
    for delay in (0.1, 1023.9999, 1024, 17):
        block.set_delay(delay)
        assert block.delay() == delay
    lag = int(block.latency()) + 17
    assert np.array_equal(stream(block, x)[0][lag:], x[:-lag])
    assert block.delay() == 17
