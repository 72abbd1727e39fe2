# SPDX-License-Identifier: GPL-3.0-or-later
"""Signals, independent truths, and ways to run blocks."""

import json
import math
import queue
import subprocess
import sys
import tarfile
import threading
import time
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr
from scipy import signal

ROOT = Path(__file__).resolve().parents[1]
#: The thesis's passband tolerance of 0.01, and its specs.
RIPPLE = 20 * math.log10(1.01 / 0.99)
CASE_1 = (2, 0.025, 0.05, RIPPLE, 60)
CASE_2 = (2, 0.00625, 0.0125, RIPPLE, 60)
SHARP = (2, 0.4, 0.402, RIPPLE, 60)
PATIENCE = 60


def noise(count, dtype=np.complex64, seed=0):
    """Uniform, with a peak near full scale."""
    values = np.random.default_rng(seed).uniform(-1, 1, 2 * count)
    if np.dtype(dtype).kind == "i":
        return (32767 * values[:count]).astype(dtype)
    return (values.view(complex) if np.dtype(dtype).kind == "c" else values[:count]).astype(dtype)


def convolved(x, taps):
    """In float64."""
    return signal.oaconvolve(x.astype(np.result_type(x, float)), taps)[: len(x)]


def tones(times, freqs=(0.03, -0.21, 0.39)):
    """A signal of peak 1 that is known between its samples. Frequencies are in cycles a sample."""
    return sum(np.exp(2j * np.pi * (f * np.asarray(times, float) % 1)) for f in freqs) / len(freqs)


def measured_error(taps, d):
    """The worst error over its tolerance, from the spec's own numbers and a plain FFT."""
    spec, size = d.spec, 1 << max(16 * len(taps), 1 << 14).bit_length()
    freqs = np.arange(size // 2 + 1) * spec["samp_rate"] / size
    omega = 2 * np.pi * freqs / spec["samp_rate"]
    response = np.fft.rfft(taps, size) * np.exp(1j * omega * d.latency)
    get = spec.get
    if spec["response"] == "hilbert":
        inside = (freqs >= spec["edge"]) & (freqs <= spec["samp_rate"] / 2 - spec["edge"])
        return np.abs(response[inside] + 1j).max() / 10 ** (spec["error_db"] / 20)
    passed, stopped = {
        "lowpass": lambda: (freqs <= get("pass_edge"), freqs >= get("stop_edge")),
        "differentiator": lambda: (
            (freqs > 0) & (freqs <= get("pass_edge")),
            freqs >= get("stop_edge"),
        ),
        "highpass": lambda: (freqs >= get("pass_edge"), freqs <= get("stop_edge")),
        "bandpass": lambda: (
            (freqs >= get("pass_low")) & (freqs <= get("pass_high")),
            (freqs <= get("stop_low")) | (freqs >= get("stop_high")),
        ),
        "bandstop": lambda: (
            (freqs <= get("pass_low")) | (freqs >= get("pass_high")),
            (freqs >= get("stop_low")) & (freqs <= get("stop_high")),
        ),
    }[spec["response"]]()
    leak = np.abs(response[stopped]).max(initial=0) * 10 ** (spec["atten_db"] / 20)
    if spec["response"] == "differentiator":
        return max(
            leak,
            np.abs(response[passed] / (1j * omega[passed]) - 1).max()
            / 10 ** (spec["error_db"] / 20),
        )
    ripple = math.tanh(spec["ripple_db"] * math.log(10) / 40)
    return max(
        leak,
        np.abs(response[passed] - 1).max(initial=0) / ripple,
        (np.abs(response).max() - 1) / ripple,
    )


def tag(offset, key, value=0):
    made = gr.tag_t()
    made.offset, made.key = int(offset), pmt.intern(key)
    made.value = value if isinstance(value, pmt.pmt_base) else pmt.to_pmt(value)
    return made


def rx_time(offset, seconds, fraction):
    return tag(
        offset, "rx_time", pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(fraction))
    )


def found(tags, key):
    """The offsets and values of the tags with one key."""
    return [(each.offset, pmt.to_python(each.value)) for each in tags if str(each.key) == key]


def _letter(dtype):
    return {"c": "c", "f": "f", "i": "s"}[np.dtype(dtype).kind]


def source(x, tags=()):
    return getattr(blocks, f"vector_source_{_letter(x.dtype)}")(
        x.ravel().tolist(), False, x[0].size, list(tags)
    )


def sink(dtype, width=1):
    return getattr(blocks, f"vector_sink_{_letter(dtype)}")(width)


def stream(chain, x, tags=(), out=None, chunk=None, extra=None):
    """Run a block, or a list of them, to the end of `x`; return the output and its tags."""
    chain = chain if isinstance(chain, list) else [chain]
    out = np.dtype(out or x.dtype)
    last = sink(out, x[0].size)
    graph = gr.top_block()
    graph.connect(source(x, tags), *chain, last)
    if extra is not None:
        graph.connect(source(extra), (chain[0], 1))
    if chunk:
        chain[0].set_max_noutput_items(chunk)
    graph.run()
    graph.disconnect_all()
    return np.array(last.data(), out).reshape(-1, *x.shape[1:]), last.tags()


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.002)


class _Feeder(gr.sync_block):
    def __init__(self, item):
        super().__init__("feeder", [], [item])
        self.pieces, self.tags, self.rest = queue.Queue(), [], np.empty(0)

    def work(self, _, outputs):
        if not len(self.rest):
            self.rest = self.pieces.get()
            if self.rest is None:
                return -1
        count = min(len(self.rest), len(outputs[0]))
        outputs[0][:count], self.rest = self.rest[:count], self.rest[count:]
        while self.tags and self.tags[0].offset < self.nitems_written(0) + count:
            self.add_item_tag(0, self.tags.pop(0))
        return count


class _Collector(gr.sync_block):
    def __init__(self, item):
        super().__init__("collector", [item], [])
        self.pieces, self.tags, self.count, self.arrived = [], [], 0, threading.Condition()

    def work(self, inputs, _):
        with self.arrived:
            self.pieces.append(inputs[0].copy())
            self.tags += self.get_tags_in_window(0, 0, len(inputs[0]))
            self.count += len(inputs[0])
            self.arrived.notify_all()
        return len(inputs[0])


class Live:
    """A running block between two Python blocks, fed by hand, so that a test can act mid-stream."""

    def __init__(self, block, dtype=np.complex64, out=None, up=1, down=1, width=1):
        self.block, self._up, self._down, self._fed = block, up, down, 0
        items = [(each, width) if width > 1 else each for each in (dtype, out or dtype)]
        self._feeder, self._collector = _Feeder(items[0]), _Collector(items[1])
        self._graph = gr.top_block()
        self._graph.connect(self._feeder, block, self._collector)

    def __enter__(self):
        self._graph.start()
        return self

    def __exit__(self, *_):
        self._feeder.pieces.put(None)
        self._graph.wait()

    def offer(self, x, tags=()):
        self._feeder.tags += sorted(tags, key=lambda each: each.offset)
        self._fed += len(x)
        if len(x):
            self._feeder.pieces.put(x)

    def wait_for_input(self):
        wait_until(lambda: self.block.nitems_read(0) == self._fed)

    def feed(self, x, tags=()):
        """Returns only once every output that these samples complete has come out."""
        self.offer(x, tags)
        wanted = -(-self._fed * self._up // self._down)
        with self._collector.arrived:
            assert self._collector.arrived.wait_for(
                lambda: self._collector.count >= wanted, PATIENCE
            )
        assert self._collector.count == wanted

    def send(self, port, message):
        """The block's own thread takes it before any later sample."""
        port = pmt.intern(port)
        self.block._post(
            port, message if isinstance(message, pmt.pmt_base) else pmt.to_pmt(message)
        )
        wait_until(lambda: self.block.nmsgs(port) == 0)

    @property
    def output(self):
        return np.concatenate(self._collector.pieces)

    @property
    def tags(self):
        return self._collector.tags


def written(path, content):
    """Text goes in as UTF-8, with its line ends as they are."""
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def valid_sigmf(name="out.sigmf-meta"):
    """Its global fields, captures and annotations. The standard's own library checks them, where
    that is installed."""
    with suppress(ImportError), warnings.catch_warnings():
        import sigmf

        warnings.simplefilter("error")
        sigmf.sigmffile.fromfile(name).validate()
    text = Path(name).read_bytes()
    if name.endswith(".sigmf"):
        with tarfile.open(name) as archive:
            [member] = (each for each in archive if each.name.endswith("-meta"))
            text = archive.extractfile(member).read()
    metadata = json.loads(text)
    return metadata["global"], metadata["captures"], metadata["annotations"]


def python(*arguments, check=True, **options):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=200,
        **options,
    )
    assert not (check and done.returncode), f"status {done.returncode}: {done.stdout}{done.stderr}"
    return done
