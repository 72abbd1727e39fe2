# SPDX-License-Identifier: GPL-3.0-or-later
"""Buffers, restarts, reconnection, fork and real-time scheduling, on every block."""

import os

import numpy as np
import pytest
from gnuradio import blocks, gr, polyfir
from gnuradio import filter as stock
from gnuradio.polyfir import design
from rows import C, every_block
from support import found, noise, python, sink, source, stream, tag, wait_until


class Prober(gr.sync_block):
    """The scheduler offers a source half of its buffer."""

    def __init__(self, item_bytes):
        super().__init__("prober", [], [(np.uint8, item_bytes)])

    def work(self, _, outputs):
        self.buffer = 2 * len(outputs[0])
        return -1


def buffer_sizes(block):
    """Of its input and its output, in items. Newer releases tell 0 for an output of stock size."""
    graph, first = gr.top_block(), Prober(block.input_signature().sizeof_stream_item(0))
    graph.connect(first, block, blocks.null_sink(block.output_signature().sizeof_stream_item(0)))
    graph.run()
    # Some releases hold a block's calls to its first buffer's size, so a larger one says so itself.
    return max(first.buffer, first.max_output_buffer(0)), max(
        block.max_output_buffer(0), block.min_output_buffer(0), 0
    )


@every_block
def test_at_audio_rates_no_more_is_queued_than_in_a_stock_block(row):
    block = row.block(row.design())
    if row.centres:
        centres = [[0]] * isinstance(block, polyfir.channel_bank_ccc)
        block = type(block)(design.resampler(48e3, 16e3), *centres)
    stock_sizes = [
        buffer_sizes(blocks.copy(side.sizeof_stream_item(0)))[0]
        for side in (block.input_signature(), block.output_signature())
    ]
    assert list(buffer_sizes(block)) == stock_sizes


def fast_blocks():
    return [
        polyfir.filter_ccf(design.lowpass(20e6, 1e6, 2e6)),
        polyfir.filter_ccf(design.from_taps([1]), samp_rate=20e6),
        polyfir.variable_delay_cc(design.variable_delay(), samp_rate=20e6),
        polyfir.resampler_ccf(design.resampler(20e6, 25e6)),
    ]


def test_at_high_rates_both_buffers_are_large():
    assert all(min(buffer_sizes(block)) >= 65536 for block in fast_blocks())


def test_at_an_rtl_sdrs_rate_the_input_buffer_is_left_alone():
    plain = buffer_sizes(stock.fir_filter_ccf(1, [1]))[0]
    assert buffer_sizes(polyfir.down_converter_ccc(design.resampler(3.2e6, 8e3)))[0] == plain


def test_the_users_own_buffer_sizes_win():
    for small, large in zip(fast_blocks(), fast_blocks(), strict=True):
        small.set_max_output_buffer(2048)
        large.set_min_output_buffer(1 << 19)
        assert buffer_sizes(small)[1] <= 2048
        assert buffer_sizes(large)[1] >= 1 << 19


@pytest.mark.parametrize(
    ("setting", "items"), [("max", 2048), ("max", 4096), ("min", 16384), ("min", 1 << 18)]
)
def test_a_neighbours_own_buffer_size_wins(setting, items):
    for block in fast_blocks():
        graph, first = gr.top_block(), Prober(8)
        getattr(first, f"set_{setting}_output_buffer")(0, items)
        graph.connect(first, block, blocks.null_sink(8))
        graph.run()
        assert first.buffer == items


def test_a_block_can_leave_buffers_alone():
    for block in fast_blocks():
        block.leave_buffers_alone()
        assert buffer_sizes(block) == buffer_sizes(blocks.copy(8))


def test_large_buffers_return_in_a_second_run_with_no_warning():
    code = """
from gnuradio import blocks, gr, polyfir
from gnuradio.polyfir import design
graph, head = gr.top_block(), blocks.head(8, 10**6)
block = polyfir.filter_ccf(design.from_taps([1]), samp_rate=20e6)
graph.connect(blocks.null_source(8), head, block, blocks.null_sink(8))
for _ in range(3):
    head.reset()
    graph.start()
    graph.lock()
    graph.unlock()
    graph.wait()
    assert head.max_output_buffer(0) == block.max_output_buffer(0) == 131072
"""
    done = python("-c", code)
    assert done.stdout + done.stderr == ""


@every_block
def test_a_second_run_starts_afresh(row):
    d, x = row.design(), row.noise(1001 + row.inputs_to_flush(row.design()))
    graph, first, last = (
        gr.top_block(),
        source(x, [tag(5, "mark", 1), tag(len(x) - 1, "mark", 2)]),
        sink(row.out, row.width),
    )
    graph.connect(first, row.block(d), last)
    runs = []
    for _ in range(2):
        graph.run()
        runs.append((last.data(), found(last.tags(), "mark")))
        first.rewind()
        last.reset()
    assert runs[0] == runs[1]
    assert [value for _, value in runs[1][1]] == [1]


def test_a_second_run_keeps_the_settings():
    block, x = polyfir.variable_delay_cc(design.variable_delay()), noise(200)
    stream(block, x)
    block.set_delay(7)
    assert np.array_equal(stream(block, x)[0][7 + block.latency() :], x[: -7 - block.latency()])


@every_block
def test_gnuradio_948_inserting_and_removing_a_block(row):
    block = row.block(row.design())
    sizes = [
        side.sizeof_stream_item(0) for side in (block.input_signature(), block.output_signature())
    ]
    graph, first, bypass = gr.top_block(), blocks.null_source(sizes[0]), blocks.null_sink(sizes[0])
    last = blocks.null_sink(sizes[1])
    graph.connect(first, bypass)
    graph.start()
    for _ in range(100 if row.centres else 5):
        for change in (graph.connect, graph.disconnect):
            graph.lock()
            change(first, block, last)
            graph.unlock()
            flowing = last if change == graph.connect else bypass
            before = flowing.nitems_read(0)
            wait_until(lambda each=flowing, before=before: each.nitems_read(0) > before)
    graph.stop()
    graph.wait()


@pytest.mark.parametrize(
    "make",
    [
        lambda: polyfir.interpolator_ccf(design.mth_band(100, 0.5, 40)),
        lambda: polyfir.up_converter_ccc(design.resampler(1e3, 1e5), 2e4),
    ],
)
def test_gnuradio_1070_less_room_than_one_input_needs(make):
    x = noise(50)
    assert np.array_equal(stream(make(), x, chunk=64)[0], stream(make(), x)[0])
    assert len(stream(make(), x, chunk=64)[0]) == 5000


def test_a_ratio_beyond_any_buffer():
    assert len(stream(polyfir.resampler_ccf(design.resampler(1, 1e5)), np.ones(3, C))[0]) == 300_000
    assert len(stream(polyfir.resampler_ccf(design.resampler(1e5, 1)), np.ones(200_001, C))[0]) == 3


def test_redesign_in_the_child_of_a_fork():
    code = """
import os
from gnuradio import polyfir
from gnuradio.polyfir import design
block = polyfir.filter_ccf(design.lowpass(48e3, 1e3, 2e3))
block.redesign(design.lowpass, 48e3, 1011, 2e3).result(60)
if not (child := os.fork()):
    print(block.redesign(design.lowpass, 48e3, 1012, 2e3).result(60).spec["pass_edge"], flush=True)
    os._exit(0)
os.waitpid(child, 0)
print(block.redesign(design.lowpass, 48e3, 1013, 2e3).result(60).spec["pass_edge"])
"""
    assert python("-c", code).stdout.split() == ["1012.0", "1013.0"]


def test_the_solver_runs_below_a_real_time_stream():
    code = """
import os, pathlib
try:
    os.sched_setscheduler(0, os.SCHED_RR, os.sched_param(1))
except PermissionError:  # Any other policy is inherited in the same way.
    os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
from gnuradio import polyfir
from gnuradio.polyfir import design
polyfir.filter_ccf(design.from_taps([1])).redesign(design.lowpass, 48e3, 1014, 2e3).result(60)
for stat in pathlib.Path("/proc").glob("[0-9]*/stat"):
    try:
        if stat.read_text().rpartition(")")[2].split()[1] == str(os.getpid()):
            child = int(stat.parent.name)
            print(os.sched_getscheduler(child), os.getpriority(os.PRIO_PROCESS, child) > os.nice(0))
    except OSError:
        pass
"""
    assert python("-c", code).stdout.split() == [str(os.SCHED_OTHER), "True"]
