# SPDX-License-Identifier: GPL-3.0-or-later
"""Receivers and transmitters as users draw them, of stock blocks alone, to be run in real time.

A file and a Throttle stand for a radio that receives, and a Throttle for one that sends. The demo
and the benchmarks run this as a program, with and without `polyfir run`.
"""

import json
import math
import sys
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, NamedTuple

from gnuradio import analog, blocks, digital, filter, gr
from gnuradio.filter import firdes

RADIO_RATE, AUDIO_RATE = 2.4e6, 48_000
#: The samples in a packet of a USRP on Ethernet, about.
PACKET = 2000
#: How the threads of the stand-ins' blocks are named.
STAND_INS = ("file_source", "throttle", "null_sink")
SETTLING_SECONDS = 0.5


def broadcast_fm(graph: Any, radio: Any) -> list[Any]:
    return _chain(
        graph,
        radio,
        filter.fir_filter_ccf(5, firdes.low_pass(1, RADIO_RATE, 100e3, 10e3)),
        analog.wfm_rcv(quad_rate=480e3, audio_decimation=10),
        blocks.multiply_const_ff(0.5),
    )


def stereo_fm(graph: Any, radio: Any) -> list[Any]:
    taps = firdes.low_pass(1, RADIO_RATE, 100e3, 20e3)
    stereo = analog.wfm_rcv_pll(demod_rate=240e3, audio_decimation=5, deemph_tau=75e-6)
    graph.connect(radio, filter.freq_xlating_fir_filter_ccf(10, taps, 300e3, RADIO_RATE), stereo)
    return [_chain(graph, (stereo, side), blocks.multiply_const_ff(0.5))[0] for side in (0, 1)]


def airband_am(graph: Any, radio: Any) -> list[Any]:
    taps = firdes.low_pass(1, RADIO_RATE, 8e3, 4e3)
    return _chain(
        graph,
        radio,
        filter.freq_xlating_fir_filter_ccc(50, taps, 200e3, RADIO_RATE),
        analog.simple_squelch_cc(-50, 0.01),
        analog.agc2_cc(0.1, 1e-3, 1, 1),
        analog.am_demod_cf(channel_rate=AUDIO_RATE, audio_decim=1, audio_pass=4e3, audio_stop=5e3),
        blocks.multiply_const_ff(0.5),
    )


def narrow_fm(graph: Any, radio: Any) -> list[Any]:
    taps = firdes.low_pass(1, RADIO_RATE, 50e3, 20e3)
    return _chain(
        graph,
        radio,
        filter.freq_xlating_fir_filter_ccf(10, taps, 200e3, RADIO_RATE),
        filter.fir_filter_ccf(5, firdes.low_pass(1, 240e3, 6e3, 2e3)),
        analog.pwr_squelch_cc(-50, 0.01, 0, False),
        analog.nbfm_rx(audio_rate=AUDIO_RATE, quad_rate=AUDIO_RATE),
        blocks.multiply_const_ff(0.5),
    )


def sideband(graph: Any, radio: Any) -> list[Any]:
    taps = firdes.low_pass(1, RADIO_RATE, 12e3, 12e3)
    return _chain(
        graph,
        radio,
        filter.freq_xlating_fir_filter_ccf(50, taps, 200e3, RADIO_RATE),
        filter.fir_filter_ccc(1, firdes.complex_band_pass(1, AUDIO_RATE, 300, 3000, 200)),
        analog.agc2_cc(0.1, 1e-3, 0.5, 1),
        blocks.complex_to_real(),
        blocks.multiply_const_ff(0.5),
    )


def psk(graph: Any, radio: Any) -> list[Any]:
    """QPSK at 72 kBd, as Meteor-M sends it."""
    rate, baud = 240e3, 72e3
    points = digital.constellation_qpsk().base()
    return _chain(
        graph,
        radio,
        filter.fir_filter_ccf(10, firdes.low_pass(1, RADIO_RATE, 80e3, 30e3)),
        analog.agc_cc(1e-3, 0.5, 1),
        filter.fir_filter_ccf(1, firdes.root_raised_cosine(1, rate, baud, 0.6, 41)),
        digital.symbol_sync_cc(digital.TED_GARDNER, rate / baud, 0.01, 1, 1, 0.01, 1, points),
        digital.costas_loop_cc(0.01, 4),
        digital.constellation_decoder_cb(points),
    )


def fm_transmitter(graph: Any, audio: Any) -> list[Any]:
    return _chain(
        graph,
        audio,
        blocks.multiply_const_ff(0.3),
        filter.fir_filter_fff(1, firdes.band_pass(1, AUDIO_RATE, 300, 5000, 200)),
        analog.nbfm_tx(audio_rate=AUDIO_RATE, quad_rate=4 * AUDIO_RATE),
        blocks.multiply_const_cc(0.8),
        filter.mmse_resampler_cc(0, 4 * AUDIO_RATE / RADIO_RATE),
    )


def sideband_transmitter(graph: Any, audio: Any) -> list[Any]:
    return _chain(
        graph,
        audio,
        blocks.multiply_const_ff(0.3),
        filter.fir_filter_fcc(1, firdes.complex_band_pass(1, AUDIO_RATE, 300, 3000, 200)),
        filter.rational_resampler_ccf(4, 1),
        blocks.multiply_const_cc(0.8),
        filter.mmse_resampler_cc(0, 4 * AUDIO_RATE / RADIO_RATE),
    )


def _chain(graph: Any, *points: Any) -> list[Any]:
    graph.connect(*points)
    return [points[-1]]


class Flowgraph(NamedTuple):
    #: Adds its blocks after a source, and returns those that are its outputs.
    draw: Callable[[Any, Any], list[Any]]
    out_rate: float = AUDIO_RATE

    @property
    def sends(self) -> bool:
        return self.out_rate == RADIO_RATE


FLOWGRAPHS = {
    "broadcast FM": Flowgraph(broadcast_fm),
    "stereo FM": Flowgraph(stereo_fm),
    "airband AM": Flowgraph(airband_am),
    "narrow FM": Flowgraph(narrow_fm),
    "sideband": Flowgraph(sideband),
    "PSK": Flowgraph(psk, 72e3),
    "FM transmitter": Flowgraph(fm_transmitter, RADIO_RATE),
    "sideband transmitter": Flowgraph(sideband_transmitter, RADIO_RATE),
}


def _cpu_seconds() -> tuple[float, float]:
    """Of the process; and of all its blocks but the stand-ins, where Linux tells that."""
    tasks = [each for each in Path("/proc/self/task").glob("*") if not each.samefile(_MAIN_THREAD)]
    counted = [each for each in tasks if not (each / "comm").read_text().startswith(STAND_INS)]
    blocks_ns = sum(int((each / "schedstat").read_text().split()[0]) for each in counted)
    return time.process_time(), blocks_ns / 1e9 if tasks else time.process_time()


_MAIN_THREAD = Path("/proc/thread-self")


def _worst_delay(entered: Callable[[], float], left: Callable[[], float], seconds: float) -> float:
    """A marker is the sample that enters at each moment. Both functions give seconds of signal."""
    markers: list[tuple[float, float]] = []
    delays: list[float] = []
    end = time.monotonic() + seconds
    while (now := time.monotonic()) < end or not delays:
        markers.append((entered(), now))
        while markers and markers[0][0] <= left():
            delays.append(now - markers.pop(0)[1])
        time.sleep(2e-4)
    # A machine that is shared stalls now and then, with or without us.
    return sorted(delays)[math.floor(0.99 * len(delays))]


def measured(name: str, recording: str, packets: bool, seconds: float, marks: bool) -> Any:
    """Shares of a core; and with `marks`, the delay from source to sink in seconds."""
    chosen, graph = FLOWGRAPHS[name], gr.top_block()
    file = blocks.file_source(4 if chosen.sends else 8, recording, True)
    throttle = blocks.throttle(8, RADIO_RATE)
    if packets:
        throttle.set_max_noutput_items(PACKET)
    if chosen.sends:
        ends = _chain(graph, *chosen.draw(graph, file), throttle)
    else:
        ends = chosen.draw(graph, *_chain(graph, file, throttle))
    sink = blocks.null_sink(ends[0].output_signature().sizeof_stream_item(0))
    for port, each in enumerate(ends):
        graph.connect(each, (sink, port))

    graph.start()
    began = time.monotonic()
    time.sleep(SETTLING_SECONDS)
    before, start = _cpu_seconds(), time.monotonic()
    time.sleep(seconds)
    process, own = (
        (b - a) / (time.monotonic() - start) for a, b in zip(before, _cpu_seconds(), strict=True)
    )
    found = {"process": process, "blocks": own}
    if marks:
        found["delay"] = _worst_delay(
            lambda: file.nitems_written(0) / AUDIO_RATE
            if chosen.sends
            else time.monotonic() - began,
            lambda: sink.nitems_read(0) / chosen.out_rate,
            seconds + 2 * chosen.sends,
        )
    kept_pace = throttle.nitems_written(0) / RADIO_RATE / (time.monotonic() - began)
    graph.stop()
    graph.wait()
    return found | {"pace": kept_pace}


if __name__ == "__main__":
    with redirect_stdout(sys.stderr):  # NBFM Receive prints.
        result = measured(**json.loads(sys.argv[1]))
    print(json.dumps(result))
