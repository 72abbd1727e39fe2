# SPDX-License-Identifier: GPL-3.0-or-later
"""Integer input, real input and sleeping channels; and the clock bridge over a long run."""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import astuple
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import analog, blocks, gr, polyfir
from gnuradio.polyfir import design, kernel

from .conversion import BANK, CHANNELS
from .timing import ratio, table

Row = tuple[str, str]
#: Long enough that Python's share of a call is small.
CALL = 1 << 17


def _times_as_fast(first: tuple[Any, Any], second: tuple[Any, Any]) -> float:
    """Of two kernels, each with its input, by turns."""
    calls = [partial(running.process, x) for running, x in (first, second)]

    def seconds(call: Callable[[], object]) -> float:
        call()
        start = time.perf_counter()
        for _ in range(8):
            call()
        return time.perf_counter() - start

    return statistics.median(seconds(calls[1]) / seconds(calls[0]) for _ in range(41))


def _noise(dtype: Any, count: int = CALL) -> Any:
    return np.random.default_rng(0).uniform(0, 100, count).astype(dtype)


def _integers() -> Iterator[Row]:
    for job in CHANNELS:
        make = partial(kernel.DownConverter, design.resampler(*astuple(job)))
        centre = 0.123 * job.high
        floats = make(np.complex64, centre), _noise(np.complex64)
        found = [
            _times_as_fast((make(dtype, centre, iq=True), _noise(dtype, 2 * CALL)), floats)
            for dtype in (np.int16, np.int8, np.uint8)
        ]
        name = f"{job.in_rate / 1e6:g}M to {job.out_rate / 1e3:g}k"
        yield f"{name}: int16, int8 and uint8 over floats", ", ".join(map(ratio, found))


def _from_sc16() -> Row:
    d = design.resampler(*astuple(CHANNELS[0]))

    def cpu(path: Path, chain: list[Any]) -> float:
        graph = gr.top_block()
        graph.connect(blocks.file_source(4, str(path), False), *chain, blocks.null_sink(8))
        start = time.process_time()
        graph.run()
        return time.process_time() - start

    with tempfile.TemporaryDirectory() as folder:
        np.tile(_noise(np.int16), 512).tofile(path := Path(folder, "x.sc16"))
        convert = partial(blocks.interleaved_short_to_complex, True, False, 32768)
        share = statistics.median(
            cpu(path, [polyfir.down_converter_scc(d, 3e5)])
            / cpu(path, [convert(), polyfir.down_converter_ccc(d, 3e5)])
            for _ in range(7)
        )
    return "a flowgraph from an sc16 file, of the CPU with a stock conversion", f"{share:.0%}"


def _banks() -> Iterator[Row]:
    x = _noise(np.complex64)
    for count in (16, 64, 256):
        d = design.channel_bank(*astuple(BANK), channels=count)
        centres = np.random.default_rng(0).uniform(0, 4.5e6, count)
        real, full = (kernel.ChannelBank(d, each, centres) for each in (np.float32, x.dtype))
        found = _times_as_fast((real, _noise(np.float32)), (full, x))
        yield f"a bank of {count}: real input over complex", ratio(found)
    for channel in range(count):
        full.set_enabled(channel, channel % 32 == 5)
    cost = _times_as_fast((kernel.ChannelBank(d, x.dtype, centres[5::32]), x), (full, x))
    yield "8 of 256 awake: its time over that of a bank of 8", ratio(cost)


def simulated_day() -> Row:
    sys.path.append(str(Path(__file__).parents[1] / "tests"))
    from two_clocks import simulate

    found = simulate(24 * 3600, 1950, (0.02, 0.02), drift=50)
    seconds, error, level = found.trace.T
    assert not found.slips
    return (
        "a 60 ms bridge, 24 simulated hours",
        f"no slip; within {np.abs(error[seconds >= 30]).max():.1f} ppm after 30 s; "
        f"never below {level[1:].min():.0f} ms",
    )


def between_throttles(seconds: float = 600, rate: float = 48e3, ppm: float = 1500) -> Row:
    """A complex tone's phase shows any click. The counts at both ends show the delay."""
    bridge = polyfir.clock_bridge_ccf(design.resampler(rate, rate, trim_ppm=2500))
    radio, card = blocks.throttle(8, rate), blocks.throttle(8, rate * (1 + ppm * 1e-6))
    radio.set_max_noutput_items(round(rate / 100))
    graph = gr.top_block()
    with tempfile.NamedTemporaryFile() as file:
        recorder = blocks.file_sink(8, file.name)
        graph.connect(analog.sig_source_c(rate, analog.GR_COS_WAVE, 1000, 1), radio, bridge)
        graph.connect(bridge, card, recorder)
        graph.start()
        counts = []
        for _ in range(round(seconds * 10)):
            time.sleep(0.1)
            counts.append((radio.nitems_written(0), card.nitems_written(0), bridge.rate_offset()))
        graph.stop()
        graph.wait()
        recorder.close()
        y = np.fromfile(file.name, np.complex64)
    y = y[np.flatnonzero(y)[0] + 1000 :]
    clicks = np.abs(y[2:] * y[:-2] - y[1:-1] ** 2) > 0.01
    sent, played, trims = np.array(counts[len(counts) // 10 :]).T
    delays = (sent - played / (1 + ppm * 1e-6)) / rate * 1e3
    level = np.ptp([each.mean() for each in np.array_split(delays, 9)])
    return (
        f"a 60 ms bridge between Throttles {ppm:g} ppm apart, {seconds:g} s",
        f"{np.count_nonzero(clicks)} samples click; the delay is level to {level:.1f} ms; "
        f"the trim is {trims.min():.0f} to {trims.max():.0f} ppm",
    )


def _rows() -> Iterator[Row]:
    yield from _integers()
    yield _from_sc16()
    yield from _banks()


def main() -> None:
    table("Integers, real input and sleeping channels", ["job", "measured"], _rows())
