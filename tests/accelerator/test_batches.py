# SPDX-License-Identifier: GPL-3.0-or-later
"""--latency. What it gains, and the delay that it adds, are for `./run bench real_time`."""

import os
import pickle
import re

import numpy as np
import paced_flowgraphs
import pytest
from gnuradio.polyfir import _latency
from grc_support import add, errors, flowgraph, grcc, platform
from support import ROOT, python, written

RUN = ("-m", "gnuradio.polyfir", "run")
HEAD = """
from gnuradio import analog, blocks, filter, gr
top = gr.top_block()
def sizes(*some):
    top.start()
    print(*(each.max_output_buffer(0) for each in some))
    top.stop()
    top.wait()
"""


def ran(code, folder, *flags):
    return python(*RUN, *flags, written(folder / "it.py", HEAD + code), cwd=folder)


def numbers(done):
    return [[int(word) for word in line.split()] for line in done.stdout.splitlines()]


def test_the_same_samples_tags_and_messages_in_every_shape(tmp_path):
    results = []
    for run in ((), (*RUN, "--report", "--latency", "20")):
        done = python(*run, ROOT / "tests/paced_flowgraphs.py", tmp_path / "out")
        results.append(pickle.loads((tmp_path / "out").read_bytes()))
    assert done.stderr.count(", paced by ") >= 2 * len(paced_flowgraphs.SHAPES)
    assert "not batched" not in done.stderr
    for name, (wanted, tags) in results[0].items():
        found, found_tags = results[1][name]
        assert len(found) == len(wanted) > 5000 and found_tags == tags, name
        assert np.abs(found - wanted).max() < 1e-4 * np.abs(wanted).max(), name


def test_buffers_are_sized_in_time_and_the_users_sizes_win(tmp_path):
    code = """
radio, fast, kept = blocks.throttle(8, 2.4e6), blocks.conjugate_cc(), blocks.conjugate_cc()
slow = filter.fir_filter_ccf(50, [1] * 200)
kept.set_max_output_buffer(0, 4096)
top.connect(blocks.vector_source_c([1] * 99, True), radio, fast, kept, slow, blocks.null_sink(8))
sizes(radio, fast, kept, slow)
radio.set_sample_rate(7.2e6)
sizes(radio, fast, kept, slow)
fast.set_max_output_buffer(0, 2048)
sizes(fast)
"""
    done = ran(code, tmp_path, "--latency", "20", "--report")
    first, second, third = numbers(done)
    assert 2 * 0.016 * 2.4e6 < first[0] == first[1] < 3 * 0.016 * 2.4e6
    assert first[2:] == second[2:] == [4096, 8192]
    # A buffer holds 2.5 batches, and each has the 4,096 items that a stock Throttle holds anyway.
    added = [each[0] - 2.5 * 4096 for each in (first, second)]
    assert added[1] == pytest.approx(3 * added[0], rel=0.01) and third == [2048]
    assert "left alone, as its buffer's size has been set" in done.stderr
    assert "warning" not in done.stdout + done.stderr
    assert numbers(ran(code, tmp_path))[0] == [8192, 8192, 4096, 8192]


def test_a_transmitters_buffers_grow_by_the_latency_in_all(tmp_path):
    code = """
chain = [analog.sig_source_c(2e6, analog.GR_COS_WAVE, 1, 1)]
chain += [blocks.conjugate_cc() for _ in range(3)]
top.connect(*chain, blocks.throttle(8, 2e6), blocks.null_sink(8))
sizes(*chain)
"""
    [found] = numbers(ran(code, tmp_path, "--latency", "50"))
    assert 0.03 < sum(each - 8192 for each in found) / 2e6 <= 0.05


def test_memory_is_bounded(tmp_path):
    code = """
chain = [blocks.throttle(8, 50e6), *(blocks.conjugate_cc() for _ in range(5))]
top.connect(blocks.null_source(8), *chain, blocks.null_sink(8))
sizes(*chain)
"""
    [found] = numbers(ran(code, tmp_path, "--latency", "2000"))
    assert 150e6 < 8 * sum(found) < 256e6


def test_packets_wake_the_next_block_once_a_batch(tmp_path):
    """However slow the machine is, the calls can only be fewer."""
    code = """
import numpy as np, time
class Counter(gr.sync_block):
    calls = 0
    def work(self, inputs, _):
        self.calls += 1
        return len(inputs[0])
radio, counter = blocks.throttle(8, 1e6), Counter("counter", [np.complex64], [])
radio.set_max_noutput_items(500)
top.connect(blocks.vector_source_c([0] * 200_000), radio, counter)
start = time.monotonic()
top.run()
print(counter.calls, int((time.monotonic() - start) / 0.04))
"""
    [[calls, batches]] = numbers(ran(code, tmp_path, "--latency", "50"))
    assert calls <= 2 * batches + 10


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two cores")
def test_threads_that_the_user_has_placed_stay_and_heavy_ones_part(tmp_path):
    """Whether they gather depends on the machine's load, so that is left to the benchmarks."""
    code = """
import os, pathlib, time
def cores(name):
    tasks = pathlib.Path("/proc/self/task").iterdir()
    [task] = (each for each in tasks if (each / "comm").read_text().startswith(name))
    return os.sched_getaffinity(int(task.name))
every, radio, placed = os.sched_getaffinity(0), blocks.throttle(4, 1e4), blocks.abs_ff()
placed.set_processor_affinity([max(every)])
heavy = filter.iir_filter_ffd([0.01] * 500, [1])
top.connect(blocks.null_source(4), radio, placed, heavy, blocks.null_sink(4))
top.start()
time.sleep(0.7)
radio.set_sample_rate(1e9)
time.sleep(1.5)
while cores("iir") != every:
    time.sleep(0.1)
assert cores("abs") == {max(every)} and os.sched_getaffinity(0) == every
top.stop()
top.wait()
print(1)
"""
    assert numbers(ran(code, tmp_path)) == [[1]]


def test_the_report_says_why_not_and_where_the_cpu_went(tmp_path):
    code = """
heavy = filter.iir_filter_ffd([0.01] * 200, [1])
top.connect(blocks.null_source(4), blocks.head(4, 500_000), heavy, blocks.null_sink(4))
top.run()
"""
    said = ran(code, tmp_path, "--latency", "20", "--report").stderr
    assert re.search("not batched: .*null_source.* no radio, sound card or Throttle", said)
    shares = re.findall(r"([\d.]+)% +[\d.]+ s  (.*)", said)
    assert len(shares) == 4 and "heavy, it.py" in shares[0][1]
    assert sum(float(share) for share, _ in shares) == pytest.approx(100, abs=0.5)


def test_only_a_whole_file_that_the_user_has_not_sized_is_read_ahead(tmp_path):
    np.zeros(100, np.complex64).tofile(tmp_path / "x")
    os.mkfifo(tmp_path / "pipe")
    code = """
import os
writer = os.open("pipe", os.O_RDWR)
files = [blocks.file_source(8, name) for name in ("x", "x", "x", "pipe")]
os.close(writer)
files[1].set_max_output_buffer(0, 8192)
files[2].set_max_output_buffer(0, 4096)
for each in files:
    top.connect(each, filter.fir_filter_ccf(20, [1] * 99), blocks.null_sink(8))
sizes(*files)
"""
    assert numbers(ran(code, tmp_path)) == [[131072, 8192, 4096, 8192]]


@pytest.mark.parametrize("latency", ["-1", "nan", "inf", "2001", "soon", ""])
def test_a_bad_latency_is_named(latency, polyfir):
    assert "--latency must be from 0 to 2,000 milliseconds" in polyfir(
        f"run --latency={latency} it.py", status=1
    )
    with pytest.raises(ValueError, match="latency_ms must be"):
        _latency.seconds_of(latency, "latency_ms")


def test_the_grc_block_takes_a_latency_from_a_variable(tmp_path):
    graph = flowgraph("blocks_throttle", samples_per_second="2.4e6")
    add(graph, "variable", "allowed", value="30")
    add(graph, "polyfir_accelerate", "z", report="True", latency="allowed")
    assert not errors(graph)
    platform().save_flow_graph(str(tmp_path / "top.grc"), graph)
    grcc(tmp_path / "top.grc", tmp_path)
    code = "import top; it = top.top(); it.start(); it.stop(); it.wait()"
    said = python("-c", code, cwd=tmp_path).stderr
    assert 20 < float(re.search(r"at 2400000 S/s, add at most ([\d.]+) ms", said)[1]) <= 30
