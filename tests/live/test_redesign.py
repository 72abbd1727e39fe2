# SPDX-License-Identifier: GPL-3.0-or-later
"""Redesigning in the background, and the cache behind it."""

import gc
import os
import signal
import subprocess
import sys
from concurrent import futures
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, polyfir
from gnuradio.polyfir import design
from gnuradio.polyfir.design import _planner
from gnuradio.polyfir.design._store import cache as _cache
from support import PATIENCE, SHARP, Live, convolved, found, noise, python, stream, wait_until


def test_of_a_burst_the_last_wins():
    block = polyfir.filter_ccf(design.lowpass(48e3, 1e3, 2e3))
    burst = [block.redesign(design.lowpass, 48e3, edge, 1.5 * edge) for edge in range(1001, 1041)]
    assert not futures.wait(burst, PATIENCE).not_done
    assert burst[-1].result() is block.design()
    assert block.design().spec["pass_edge"] == 1040
    assert sum(future.cancelled() for future in burst) >= 30


def test_a_long_search_gives_way_and_holds_up_no_other_block():
    first, second = (polyfir.filter_ccf(design.from_taps([1])) for _ in range(2))
    long = first.redesign(design.lowpass, *SHARP, minimize="multipliers")
    second.redesign(design.lowpass, 2, 0.111, 0.2).result(PATIENCE)
    assert not long.done()
    assert first.redesign(design.lowpass, 2, 0.112, 0.2).result(PATIENCE).spec["pass_edge"] == 0.112
    assert long.cancelled()


def test_set_design_outranks_an_earlier_redesign():
    block, d = polyfir.filter_ccf(design.from_taps([1])), design.from_taps([0, 1])
    future = block.redesign(design.lowpass, 2, 0.113, 0.2)
    block.set_design(d)
    futures.wait([future], PATIENCE)
    assert block.design() is d


def test_a_miss_in_the_solver_comes_back_as_a_design_error():
    block = polyfir.filter_ccf(design.from_taps([1]))
    with pytest.raises(design.DesignError, match="misses the spec"):
        block.redesign(design.lowpass, 2, 0.1, 0.2, structure=design.Direct(4)).result(PATIENCE)
    assert (
        not block.redesign(design.lowpass, 2, 0.1, 0.2, structure=design.Direct(4), strict=False)
        .result(PATIENCE)
        .meets_spec
    )


def test_the_centre_moves_by_message_and_survives_a_redesign():
    d, x = design.lowpass(1e6, 10e3, 30e3), noise(6000)
    with Live(polyfir.filter_ccc(d.shifted(100e3))) as live:
        for index, message in enumerate(
            [-250e3, pmt.cons(pmt.intern("freq"), pmt.from_long(40000)), {"freq": 5e5}]
        ):
            live.feed(x[2000 * index :][:1000])
            live.send("freq", message)
            live.feed(x[2000 * index + 1000 :][:1000])
    assert [offset for offset, _ in found(live.tags, "polyfir_retune")] == [1000, 3000, 5000]
    for start, centre in [(1000, -250e3), (3000, 40e3), (5000, 5e5)]:
        assert (
            np.abs(live.output - convolved(x, d.shifted(centre).taps))[start : start + 2000].max()
            < 1e-5
        )

    block = live.block
    block.redesign(design.lowpass, 1e6, 11e3, 30e3).result(PATIENCE)
    assert block.center_freq() == 5e5
    faster = block.redesign(design.lowpass, 4e6, 11.1e3, 30e3)
    block.set_center_freq(1.5e6)
    faster.result(PATIENCE)
    assert block.center_freq() == 1.5e6


def test_spec_messages_add_up():
    with Live(polyfir.filter_ccf(design.lowpass(48e3, 1e3, 2e3))) as live:
        live.send("spec", {"stop_edge": 3000, "atten_db": 50.0})
        live.send("spec", {"pass_edge": 9e3})  # Beyond the stop edge, so ignored.
        live.send("spec", pmt.cons(pmt.intern("pass_edge"), pmt.from_double(1500)))
        wait_until(lambda: live.block.design().spec["pass_edge"] == 1500)
        assert live.block.design().spec == design.lowpass(48e3, 1500, 3000, 0.1, 50).spec
        live.send(
            "spec", {"response": "highpass", "samp_rate": 48e3, "stop_edge": 1e3, "pass_edge": 5e3}
        )
        wait_until(lambda: live.block.design().spec["response"] == "highpass")


def test_the_spec_port_outlives_the_python_object():
    graph, sink = gr.top_block(), blocks.tag_debug(8, "")
    sink.set_display(False)
    sink.set_save_all(True)
    block = polyfir.filter_ccf(design.lowpass(2, 0.1, 0.2))
    graph.connect(blocks.null_source(8), blocks.throttle(8, 1e5), block, sink)
    graph.msg_connect(
        blocks.message_strobe(pmt.to_pmt({"stop_edge": 0.3}), 200), "strobe", block, "spec"
    )
    del block
    gc.collect()
    graph.start()
    wait_until(sink.num_tags)
    graph.stop()
    graph.wait()
    assert found(sink.current_tags(), "polyfir_retune")[0][1] == design.lowpass(2, 0.1, 0.3).latency


@pytest.mark.parametrize(("make", "up"), [(polyfir.filter_ccf, 1), (polyfir.interpolator_ccf, 4)])
def test_a_fixed_latency_holds_over_redesigns(make, up):
    block, x = make(design.mth_band(4, 0.5), latency=101), noise(800)
    for rolloff in (0.4, 0.2):
        d = block.redesign(design.mth_band, 4, rolloff).result(PATIENCE)
        wanted = convolved(np.kron(x, np.eye(up)[0]) * up, np.pad(d.taps, (101 - d.latency, 0)))
        assert np.abs(stream(block, x)[0] - wanted)[400 * up :].max() < 1e-5
        assert block.latency() == 101
    with pytest.raises(ValueError, match="latency must be"):
        block.redesign(design.mth_band, 4, 0.02).result(PATIENCE)


UNGUARDED = """
import os, sys, time
from gnuradio import polyfir
from gnuradio.polyfir import design
print("started", flush=True)
block = polyfir.filter_ccf(design.from_taps([1]))
block.redesign(design.lowpass, 2, 0.1, 0.2 + os.getpid() * 1e-9).result()
block.redesign(design.lowpass, 2, 0.4, 0.4021, minimize="multipliers")
time.sleep(0.3)
tasks = os.listdir("/proc/self/task")
print(*(open(f"/proc/self/task/{task}/children").read() for task in tasks), flush=True)
sys.stdin.read()
"""


@pytest.mark.parametrize("killed", [False, True])
def test_no_main_guard_is_needed_and_no_process_is_left(tmp_path, killed):
    (tmp_path / "program.py").write_text(UNGUARDED)
    with subprocess.Popen(
        [sys.executable, tmp_path / "program.py"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as program:
        assert program.stdout.readline() == "started\n"
        [child] = program.stdout.readline().split()
        if killed:
            program.kill()
        assert program.communicate(timeout=PATIENCE)[0] == ""
        assert program.returncode == (-signal.SIGKILL if killed else 0)

    def gone():
        try:
            return Path(f"/proc/{child}/stat").read_text().split()[2] == "Z"
        except OSError:
            return True

    wait_until(gone)


@pytest.fixture
def solves(tmp_path, monkeypatch):
    """An empty cache, and a list that grows with each real solve."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(_cache, "_memory", {})
    calls, plan = [], _planner.plan
    monkeypatch.setattr(
        _planner, "plan", lambda *args, **kwargs: calls.append(args) or plan(*args, **kwargs)
    )
    return calls


def second_start():
    _cache._memory.clear()
    return design.lowpass(2, 0.02, 0.04)


def test_a_second_start_solves_nothing(solves):
    first = design.lowpass(2, 0.02, 0.04)
    assert design.lowpass(2.0, stop_edge=0.04, pass_edge=np.float64(0.02)) is first
    again = second_start()
    assert len(solves) == 1
    assert np.array_equal(again.taps, first.taps)
    assert str(again) == str(first)


@pytest.mark.parametrize(
    "damage",
    [
        lambda b: b"",
        lambda b: b[: len(b) // 2],
        lambda b: b.replace(b"0.0", b"0.1", 9),
        lambda b: os.urandom(999),
    ],
)
def test_a_damaged_entry_is_a_miss(solves, damage):
    first = second_start()
    [entry] = _cache.folder().iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert np.array_equal(second_start().taps, first.taps)
    second_start()
    assert len(solves) == 2


def test_a_stale_entry_is_a_miss(solves, monkeypatch):
    second_start()
    monkeypatch.setattr(_cache, "_installation", lambda: "another release")
    second_start()
    assert len(solves) == 2


def test_an_unwritable_cache_is_a_miss(solves):
    _cache.folder().write_text("a file where the folder should be")
    assert second_start().meets_spec
    assert second_start().meets_spec
    assert len(solves) == 2


def test_the_cache_stays_small(solves, monkeypatch):
    monkeypatch.setattr(_cache, "MOST_ON_DISK", 4)
    for index in range(9):
        design.lowpass(2, 0.2, 0.5 + index / 100)
    assert 0 < len(list(_cache.folder().iterdir())) <= 4


def test_two_processes_share_the_cache(solves):
    code = "from gnuradio.polyfir import design\n"
    code += "print([design.lowpass(2, 0.2, 0.4 + i / 200).taps.sum() for i in range(60)])"
    with futures.ThreadPoolExecutor() as pool:
        first, second = pool.map(lambda _: python("-c", code).stdout, range(2))
    assert first == second
    assert [path.suffix for path in _cache.folder().iterdir()] == [".entry"] * 60
    design.lowpass(2, 0.2, 0.4)
    assert not solves
