# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel of many paths in a flowgraph: its messages, tags and profiles."""

import numpy as np
import pytest
from gnuradio import polyfir
from gnuradio.polyfir import channel, design, kernel
from gnuradio.polyfir.channel import Path
from support import Live, found, noise, stream, tag, tones, written

RATE, N = 1e4, np.arange(8000)
X = tones(N).astype(np.complex64)


def made(paths=None, **options):
    paths = paths or [Path(0), Path(10, 0.5)]
    return polyfir.multipath_cc(design.variable_delay(0.8, -60), paths, RATE, **options)


def error(block, y, delay, gain):
    t = N - block.latency()
    return np.abs(y - tones(t) - gain * tones(t - delay))[100:].max()


@pytest.mark.parametrize("chunk", [None, 37])
def test_it_gives_the_kernel_s_bits_and_moves_tags_by_its_latency(chunk):
    paths, x = channel.standard("HF-mid-disturbed", RATE), noise(20_000)
    block = made(paths, seed=5)
    y, tags = stream(block, x, [tag(500, "mark")], chunk=chunk)
    assert np.array_equal(y, kernel.Multipath(block.design(), paths, RATE, seed=5).process(x))
    assert found(tags, "mark") == [(500 + block.latency(), 0)]


@pytest.mark.parametrize("when", [{"offset": 3000}, {"time": 0.3}, None])
def test_a_message_or_a_tag_moves_one_path(when):
    command, block = {"path": 1, "delay": 14.5, "gain": 0.25j, "ramp": 2000}, made()
    with Live(block) as live:
        if when:
            live.send("dly", command | when)
        live.feed(X, [] if when else [tag(3000, "dly", command)])
    along = np.clip((N - 3000) / 2000, 0, 1)
    assert error(block, live.output, 10 + 4.5 * along, 0.5 + (0.25j - 0.5) * along) < 2e-3


@pytest.mark.parametrize(
    "message",
    [3.0, {"delay": 1}, {"path": 2, "delay": 1}, {"path": 1, "gain": np.nan}, {"path": 1, "x": 1}],
)
def test_a_bad_message_is_dropped_and_the_stream_goes_on(message):
    with Live(block := made()) as live:
        live.send("dly", message)
        live.feed(X)
    assert error(block, live.output, 10, 0.5) < 2e-3


def test_a_profile_moves_the_paths_that_it_names(tmp_path):
    rows = "time (s),path,delay (ms),gain\n100,1,1,0.5\n101,1,2,0.25\n"
    block = made(profile=written(tmp_path / "rays.csv", rows))
    assert error(block, stream(block, X)[0], 10 + 10 * N / RATE, 0.5 - 0.25 * N / RATE) < 2e-3
