# SPDX-License-Identifier: GPL-3.0-or-later
"""Every example compiles with grcc and runs, on stand-in radios. None looks for a device."""

import json
import shutil
import socket
import struct
import subprocess
import sys
import threading
from contextlib import suppress

import numpy as np
import pytest
import soundfile
from grc_support import grcc
from scipy import stats
from support import PATIENCE, ROOT, python

EXAMPLES = ROOT / "examples"
#: Those of each release run too, as they were saved.
as_now_and_as_released = pytest.mark.parametrize(
    "examples",
    [EXAMPLES, *sorted(ROOT.glob("tests/releases/*/examples"))],
    ids=lambda folder: "now" if folder == EXAMPLES else folder.parent.name,
)

PROLOGUE = """
import json, os, sys, time
import numpy as np
from gnuradio import blocks
from PyQt5 import Qt
application = Qt.QApplication([])

def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        application.processEvents()
        time.sleep(0.01)

def listen(port, make=blocks.vector_sink_c):
    top.connect(port, sink := make())
    return sink

def more(sink, count):
    "The next samples to arrive."
    sink.reset()
    until(lambda: len(sink.data()) >= count)
    return np.array(sink.data()[:count])

def finish(**results):
    top.stop()
    top.wait()
    print(json.dumps(results))
"""


def program(example, folder, script, before="", arguments=""):
    # A release's folder holds only the examples that differ from the release before.
    if not example.with_suffix(".grc").exists():
        example = ROOT / "tests/releases/065a3a4/examples" / example.name
    name = grcc(example.with_suffix(".grc"), folder).stem
    shutil.copy(EXAMPLES / "satellite_pass.txt", folder)
    return f"{PROLOGUE}\n{before}\nimport {name}\ntop = {name}.{name}({arguments})\n{script}"


def run(example, folder, *parts, **named):
    # Python would destroy the script's Qt application and its windows in any order.
    code = program(example, folder, *parts, **named) + "\nsys.stdout.flush()\nos._exit(0)"
    return json.loads(python("-c", code, cwd=folder).stdout.splitlines()[-1])


def test_every_example_is_tested():
    tests = " ".join(name for name in globals() if name.startswith("test_"))
    assert [path.stem for path in EXAMPLES.glob("*.grc") if path.stem not in tests] == []


@as_now_and_as_released
def test_sliders(examples, tmp_path):
    script = """
sink = listen(top.shift, blocks.vector_sink_f)
top.start()
for step in range(20):
    top._cutoff_win.d_widget.counter.setValue(10e3 + 500 * step)
    top._delay_win.d_widget.counter.setValue(0.35 * step)
    application.processEvents()
until(lambda: top.lowpass.design().spec["pass_edge"] == 19500)
y = more(sink, 80000)[-32768:]
power = np.abs(np.fft.rfft(y * np.blackman(len(y)) ** 2)) ** 2
freqs = np.fft.rfftfreq(len(y), 1 / 192e3)
at = lambda low, high: 10 * np.log10(power[(freqs > low) & (freqs < high)].mean())
finish(delay=top.shift.delay(), drop=at(15e3, 19e3) - at(25e3, 40e3))
"""
    results = run(examples / "sliders", tmp_path, script)
    assert results["delay"] == pytest.approx(6.65)
    assert results["drop"] > 58


@as_now_and_as_released
def test_align_channels(examples, tmp_path):
    script = """
sink = listen(top.residue)
top.start()
until(lambda: top.align.nitems_read(0) > 700_000)
finish(locked=top.align.locked(), delay=top.align.delays()[1], residue=more(sink, 20000).std())
"""
    results = run(examples / "align_channels", tmp_path, script)
    assert results["locked"]
    assert results["delay"] == pytest.approx(1234.56 + 9 + 1, abs=1)
    assert results["residue"] < 0.005


@as_now_and_as_released
def test_satellite_pass(examples, tmp_path):
    script = """
sink = listen(top.path)
top.start()
until(lambda: len(sink.data()) > 24000)
y = np.array(sink.data()[4000:24000])
finish(frequency=np.angle(np.vdot(y[:-1], y[1:])) * 48e3 / 2 / np.pi)
"""
    first, second, third = np.loadtxt(EXAMPLES / "satellite_pass.txt")[:3, 1]
    # The releases' is a staircase. Today's is smooth, and follows a parabola through three rows.
    curve = (first - 2 * second + third) * (14000 / 48e3 - 0.5) * (examples == EXAMPLES)
    assert run(examples / "satellite_pass", tmp_path, script)["frequency"] == pytest.approx(
        1000 + 437.001e6 * (first - second - curve), abs=0.5 if curve else 0.1
    )


@as_now_and_as_released
def test_frequency_shifter(examples, tmp_path):
    script = """
sink = listen(top.real, blocks.vector_sink_f)
top.start()
gain = np.abs(np.fft.rfft(more(sink, 20000)[-3200:])) / 800
finish(wanted=gain[344], image=gain[256])
"""
    results = run(examples / "frequency_shifter", tmp_path, script)
    assert results["wanted"] == pytest.approx(1, abs=1e-3)
    assert results["image"] < 1e-4


@pytest.mark.parametrize("stock", ["", "shaper", "matched"])
def test_qpsk_link(tmp_path, stock):
    """With ours at both ends, and with a stock root-raised cosine at either."""
    script = f"""
from gnuradio import filter
taps = np.array(filter.firdes.root_raised_cosine(1, 4, 1, 0.35, 89))
taps /= np.linalg.norm(taps)
if {stock!r}:
    before, after = (top.pace, top.channel) if {stock == "shaper"} else (top.channel, top.sync)
    top.disconnect(before, getattr(top, {stock!r}), after)
    other = filter.interp_fir_filter_ccf(4 if {stock == "shaper"} else 1, taps)
    top.connect(before, other, after)
top.set_es_n0(8)
top.pace.set_sample_rate(1e6)
sent, heard = listen(top.symbols), listen(top.sync)
top.start()
until(lambda: top.sync.nitems_written(0) > 320_000)
top.stop()
top.wait()
x, y = (np.sign(np.array(each.data()).view(float)) for each in (sent, heard))
wrong = [np.mean(x[20_000:620_000] != y[20_000 + lag :][:600_000]) for lag in range(0, 100, 2)]
finish(rate=min(wrong))
"""
    rate = run(EXAMPLES / "qpsk_link", tmp_path, script)["rate"]
    # For QPSK, the rate of wrong bits is Q(sqrt(Es/N0)).
    assert 20 * np.log10(stats.norm.isf(rate)) == pytest.approx(8, abs=0.2), rate


def serve_rtl_tcp(listener):
    """A 1 kHz tone in FM at +200 kHz, beside a much stronger neighbour."""
    t = np.arange(240_000) / 2.4e6
    wanted = 0.03 * np.exp(2j * np.pi * 200e3 * t + 2.5j * np.sin(2 * np.pi * 1e3 * t))
    neighbour = 0.8 * np.exp(2j * np.pi * 215e3 * t + 1j * np.sin(2 * np.pi * 1.7e3 * t))
    samples = np.rint((wanted + neighbour).view(float) * 127.5 + 127.5).astype(np.uint8).tobytes()
    with suppress(OSError), listener.accept()[0] as client:
        client.sendall(b"RTL0" + struct.pack(">II", 5, 29))
        while True:
            client.sendall(samples)


@as_now_and_as_released
def test_rtl_sdr_receiver(examples, tmp_path):
    pytest.importorskip("osmosdr")
    script = "top.start()\nuntil(lambda: top.wav.nitems_read(0) > 48000)\nfinish()\ntop.wav.close()"
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve_rtl_tcp, args=(listener,), daemon=True).start()
        run(
            examples / "rtl_sdr_receiver",
            tmp_path,
            script,
            arguments=f"device='rtl_tcp=127.0.0.1:{listener.getsockname()[1]}', speaker='null'",
        )
    audio, rate = soundfile.read(tmp_path / "receiver.wav")
    gain = np.abs(np.fft.rfft(audio[24000:48000])) / 12000
    assert rate == 48000
    assert gain[500] == pytest.approx(0.5, rel=0.05)
    assert np.delete(gain, 500).max() < 0.02


def test_a_double_click_tunes_the_rtl_sdr_receiver(tmp_path):
    pytest.importorskip("osmosdr")
    script = """
from PyQt5 import QtTest
top.start()
top.show()
canvas = next(each for each in top.findChildren(Qt.QWidget)
              if each.metaObject().className() == "QwtPlotCanvas")
until(lambda: top.wav.nitems_read(0) > 10000 and canvas.width() > 200)
def click():
    where = Qt.QPoint(canvas.width() // 4, canvas.height() // 2)
    QtTest.QTest.mouseDClick(canvas, Qt.Qt.LeftButton, pos=where)
    return top.channel.center_freq() < 0
until(click)
finish(centre=top.channel.center_freq())
"""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve_rtl_tcp, args=(listener,), daemon=True).start()
        arguments = f"device='rtl_tcp=127.0.0.1:{listener.getsockname()[1]}', speaker='null'"
        results = run(EXAMPLES / "rtl_sdr_receiver", tmp_path, script, arguments=arguments)
    assert results["centre"] == pytest.approx(-600e3, abs=50e3)


def test_fm_channels(tmp_path):
    pytest.importorskip("osmosdr")
    script = """
sink = listen(top.mix, blocks.vector_sink_f)
top.start()
def strongest():
    return int(np.argmax(np.abs(np.fft.rfft(more(sink, 72000)[-4800:]))[1:]) + 1) * 10
first = strongest()
top.set_offset(215e3)
finish(tones=[first, strongest()])
"""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve_rtl_tcp, args=(listener,), daemon=True).start()
        arguments = f"device='rtl_tcp=127.0.0.1:{listener.getsockname()[1]}', speaker='null'"
        assert run(EXAMPLES / "fm_channels", tmp_path, script, arguments=arguments)["tones"] == [
            1000,
            1700,
        ]


STAND_IN = """
import pmt
from gnuradio import gr, uhd

class Radio(gr.hier_block2):
    def __getattr__(self, name):
        return (lambda *args: None) if name.startswith("set_") else super().__getattr__(name)
"""


def test_usrp_transmitter(tmp_path):
    before = f"""{STAND_IN}
sys.path.append({str(ROOT / "tests")!r})
from usrp import bursts_sent

class Sink(Radio):
    def __init__(self, device, stream, length_key):
        super().__init__("stand-in", gr.io_signature(1, 1, 8), gr.io_signature(0, 0, 0))
        self.length_key, self.sent = length_key, blocks.vector_sink_c()
        self.connect(self, self.sent)

uhd.usrp_sink = Sink
"""
    script = """
symbols, sent = listen(top.symbols), top.radio.sent
top.start()
until(lambda: sum(str(t.key) == "packet_len" for t in sent.tags()) > 4)
end = [t.offset for t in sent.tags() if str(t.key) == "packet_len"][4]
bursts = bursts_sent(end, [t for t in sent.tags() if t.offset < end], top.radio.length_key)
packets = np.split(symbols.data(), [t.offset for t in symbols.tags()][1:])
tail = top.interpolator.design().order + top.shift.design().order + 3
taps = np.convolve(4 * top.interpolator.design().taps, [0, 0, *top.shift.design().taps_at(0.5)])
errors, extra = [], []
for burst, packet in zip(bursts, packets):
    wanted = np.convolve(np.kron(packet, [1, 0, 0, 0]), taps)
    errors.append(float(np.abs(sent.data()[burst.start : burst.end][: len(wanted)] - wanted).max()))
    extra.append(burst.end - burst.start - 4 * len(packet) - tail)
finish(error=max(errors), extra=extra)
"""
    results = run(EXAMPLES / "usrp_transmitter", tmp_path, script, before)
    assert results["error"] < 1e-5
    assert results["extra"] == [0] * 4


def test_scanner(tmp_path):
    """From a file, in which one channel has a call and then another."""
    pytest.importorskip("osmosdr")
    t = np.arange(2_400_000) / 2.4e6
    calls = [(25e3, 1000, t < 0.3), (200e3, 1700, abs(t - 0.65) < 0.15)]
    band = sum(
        0.1 * keyed * np.exp(2j * np.pi * offset * t + 2e3j / tone * np.sin(2 * np.pi * tone * t))
        for offset, tone, keyed in calls
    )
    band.astype(np.complex64).tofile(tmp_path / "band")
    script = """
sink = listen(top.mix, blocks.vector_sink_f)
top.start()
until(lambda: len(sink.data()) > 48000)
audio = np.array(sink.data())
tones = [np.abs(np.fft.rfft(audio[at : at + 4800])).argmax() * 10.0 for at in (4800, 28800)]
finish(tones=tones, between=np.abs(audio[22000:23500]).max())
"""
    arguments = "device='file=band,rate=2.4e6,throttle=true', speaker='null'"
    results = run(EXAMPLES / "scanner", tmp_path, script, arguments=arguments)
    assert results == {"tones": [1000, 1700], "between": 0}


def test_moving_echo(tmp_path):
    script = """
sink = listen(top.sync)
top.start()
def spread():
    until(lambda start=top.sync.nitems_written(0): top.sync.nitems_written(0) > start + 40_000)
    return float(np.abs(more(sink, 10_000)).std())
before = spread()
top.set_echo_gain(0)
finish(before=before, after=spread())
"""
    results = run(EXAMPLES / "moving_echo", tmp_path, script)
    assert results["after"] < 0.03 < 0.1 < results["before"] < 0.2


def test_the_released_scanner_that_messages_wake(tmp_path):
    script = """
sinks = [listen((top.bank, port)) for port in range(3)]
top.start()
until(lambda: len(sinks[0].data()) > 5000)
asleep = [len(each.data()) for each in sinks[1:]]
top.set_awake_2(True)
until(lambda: len(sinks[2].data()) > 1000)
level = float(np.abs(sinks[2].data()[:1000]).mean())
top.set_awake_2(False)
until(lambda: not top.bank.enabled(2))
finish(asleep=asleep, level=level, never=len(sinks[1].data()))
"""
    results = run(ROOT / "tests/releases/4cfb5ba/examples/scanner", tmp_path, script)
    assert results == {"asleep": [0, 0], "level": pytest.approx(0.25, rel=0.02), "never": 0}


def test_bank_sender_and_bank_receiver(tmp_path):
    before = f"""{STAND_IN}
class Source(Radio):
    "A 1 kHz tone in FM at +200 kHz, with UHD's tags ten times a second."

    def __init__(self, *args):
        super().__init__("stand-in", gr.io_signature(0, 0, 0), gr.io_signature(1, 1, 4))
        t = np.arange(1_000_000) / 10e6
        x = np.exp(2j * np.pi * 200e3 * t + 2.5j * np.sin(2 * np.pi * 1e3 * t))
        x += np.exp(-2j * np.pi * 3.1e6 * t)
        values = {{"rx_rate": 10e6, "rx_freq": 145.3e6}}
        tags = [[0, pmt.intern(k), pmt.to_pmt(v), pmt.PMT_F] for k, v in values.items()]
        tags = list(map(gr.python_to_tag, tags))
        sc16 = np.rint(x.view(float) * 16000).astype(int).tolist()
        self.connect(blocks.vector_source_s(sc16, True, 2, tags), blocks.throttle(4, 10e6), self)

uhd.usrp_source = Source
"""
    receiving = """
import pmt
top.tags.set_display(False)
channels = [listen(each) for each in (top.subscriber_0, top.subscriber_1)]
audio = listen(top.demodulator_1, blocks.vector_sink_f)
top.start()
until(lambda: all(len(each.tags()) > 3 for each in channels))
gain = np.abs(np.fft.rfft(more(audio, 2500))) / 1250
tags = [{str(t.key): pmt.to_python(t.value) for t in each.tags()} for each in channels]
finish(tone=gain[100], tags=tags)
"""
    with (
        socket.create_server(("127.0.0.1", 0)) as first,
        socket.create_server(("127.0.0.1", 0)) as second,
    ):
        addresses = ", ".join(
            f"address_{i}='tcp://127.0.0.1:{each.getsockname()[1]}'"
            for i, each in enumerate((first, second))
        )
    sending = program(
        EXAMPLES / "bank_sender",
        tmp_path,
        "top.start()\nsys.stdin.read()\nfinish()",
        before,
        addresses,
    )
    with subprocess.Popen(
        [sys.executable, "-c", sending], stdin=subprocess.PIPE, cwd=tmp_path
    ) as sender:
        results = run(
            EXAMPLES / "bank_receiver",
            tmp_path,
            receiving,
            arguments=f"{addresses}, speaker='null'",
        )
        sender.communicate(timeout=PATIENCE)
    assert results["tone"] == pytest.approx(0.25, rel=0.05)
    assert results["tags"] == [{"rx_rate": 25e3, "rx_freq": freq} for freq in (142.2e6, 145.5e6)]


USRP = (
    STAND_IN
    + """
class StandIn(Radio):
    "Two channels with a skew, and an overflow after which UHD tags the time again."

    def __init__(self, *args):
        super().__init__("stand-in", gr.io_signature(0, 0, 0), gr.io_signature(2, 2, 8))
        freqs = np.fft.fftfreq(1 << 19)
        noise = np.random.default_rng(0).standard_normal(1 << 20).view(complex)
        tags = []
        for offset, lost in ((0, 0), (300_000, 5000)):
            now = pmt.make_tuple(pmt.from_uint64(1_800_000_000), pmt.to_pmt((offset + lost) / 2e6))
            values = {"rx_time": now, "rx_rate": pmt.to_pmt(2e6), "rx_freq": pmt.to_pmt(915e6)}
            for key, value in values.items():
                tags.append(gr.python_to_tag([offset, pmt.intern(key), value, pmt.PMT_F]))
        for channel, skew in enumerate((0, 1.62)):
            path = (abs(freqs) < 0.39) * np.exp(-2j * np.pi * freqs * skew + 1j * channel)
            x = np.delete(np.fft.ifft(noise * path, norm="ortho"), slice(300_000, 305_000))
            self.connect(blocks.vector_source_c(x, False, 1, tags), (self, channel))

uhd.usrp_source = StandIn
"""
)


@as_now_and_as_released
def test_usrp_alignment(examples, tmp_path):
    script = """
residue, second = listen(top.residue), listen((top.align, 1))
# The spectrum would end the flowgraph early, when it has less than a transform left.
top.disconnect((top.align, 0), (top.spectrum, 0))
top.disconnect(top.residue, (top.spectrum, 1))
top.start()
until(lambda: len(residue.data()) > (1 << 19) - 5000 - 4096)
tags = [t for t in second.tags() if str(t.key) == "rx_time"]
times = [(t.offset - top.align.latency(), pmt.to_python(t.value)[1]) for t in tags]
finish(delay=top.align.delays()[1], residue=np.std(residue.data()[320_000:]), times=times)
"""
    results = run(examples / "usrp_alignment", tmp_path, script, before=USRP)
    assert results["delay"] == pytest.approx(1.62, abs=0.01)
    assert results["residue"] < 0.01
    [_, (offset, fraction)] = results["times"]
    assert offset == 300_000 - 2
    assert fraction * 2e6 == pytest.approx(305_000 - 0.38, abs=0.01)


def test_stock_receiver(tmp_path):
    n = np.arange(480000)
    station = np.exp(50j * np.sin(2 * np.pi * n / 2400)).astype(np.complex64)
    station.tofile(tmp_path / "mine.cf32")
    path, heard = EXAMPLES / "stock_receiver.grc", []
    for command in ([grcc(path, tmp_path)], ["-m", "gnuradio.polyfir", "run", path]):
        python(*command, "--recording", "mine.cf32", cwd=tmp_path)
        heard.append(soundfile.read(tmp_path / "station.wav")[0][100:])
    assert np.argmax(np.abs(np.fft.rfft(heard[1], 48000))) == 1000
    assert np.abs(heard[0] - heard[1]).max() <= 2**-14
