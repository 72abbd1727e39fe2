# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import shutil
import signal
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio import filter as stock
from gnuradio import polyfir as package
from gnuradio.polyfir import design
from gnuradio.polyfir._formats import recordings as _recordings
from support import PATIENCE, ROOT, convolved, noise, python, tones, valid_sigmf

pytestmark = pytest.mark.usefixtures("polyfir")


@pytest.fixture
def lowpass():
    d = design.lowpass(48e3, 2e3, 4e3, structure="direct")  # No aliases to hide a wrong rounding.
    d.save("lp.json")
    return d


def test_design(polyfir):
    printed = polyfir(
        "design lowpass 2.4M 12.5k 25kHz --atten-db 70 -o d.json --taps t.csv --plot p.png "
        "--compare"
    )
    d = design.load("d.json")
    assert d.spec == design.lowpass(2.4e6, 12500, 25000, 0.1, 70).spec
    assert str(d) in printed
    assert all(
        f"\n{name} " in printed for name in ("direct", "spline", "slicewise", "masking", "fft")
    )
    assert os.path.getsize("p.png") > 10000
    assert np.array_equal(stock.file_taps_loader("t.csv", False).get_taps(), d.taps)
    assert "Type I (symmetric)" in polyfir("analyze t.csv")


def test_design_of_other_kinds(polyfir):
    assert "shifted to -12500" in polyfir(
        "design lowpass 1M 2k 5k --center-freq -12.5k --taps t.csv"
    )
    assert np.iscomplexobj(stock.file_taps_loader("t.csv", False).get_taps())
    assert "factor=4" in polyfir("design mth-band 4 0.2 --dont-care")
    assert "multiband" in polyfir(
        "design resampler 2.4M 44.1k --pass-edge 15k -o r.json --plot r.png"
    )
    assert "channels=64" in polyfir("design channel-bank 2.4M 48k --channels 64")
    assert "no fixed taps" in polyfir("design variable_delay --error-db -50 --taps t.csv", 1)
    assert "stop_edge must be" in polyfir("design lowpass 48k 2k 1k", 1)
    with pytest.raises(SystemExit):
        polyfir("design lowpass 48q 1k 2k")


def test_a_long_search_shows_progress_and_stops_on_ctrl_c():
    line = "design lowpass 2 0.4 0.4023 --minimize multipliers -o d.json"
    with subprocess.Popen(
        [sys.executable, "-m", "gnuradio.polyfir", *line.split()], stderr=subprocess.PIPE, text=True
    ) as search:
        assert " s] " in search.stderr.readline()
        search.send_signal(signal.SIGINT)
        assert search.communicate(timeout=PATIENCE)[1].endswith("polyfir: stopped\n")
    assert (search.returncode, os.listdir()) == (130, [])


def test_analyze(polyfir):
    np.savetxt("h.txt", [0, 1, 3, -3, -1])
    printed = polyfir("analyze h.txt --samp-rate 48k --plot h.png -o h.json")
    assert all(
        words in printed
        for words in ("Type IV", "delay 2.5", "forced zeros at DC", "1 leading", "Nyquist 12.04 dB")
    )
    assert design.load("h.json").samp_rate == 48e3


@pytest.mark.parametrize(
    ("suffix", "part", "scale", "zero"),
    [("cf32", "f4", 1, 0), ("cs16", "i2", 32768, 0), ("cu8", "u1", 128, 127.5)],
)
def test_apply_to_raw_samples(polyfir, lowpass, suffix, part, scale, zero):
    stored = (noise(150_001).view(np.float32) * 0.9 * scale + zero).astype(part)
    stored.tofile(f"in.{suffix}")
    wanted = convolved(((stored - zero) / scale).astype(float).view(complex), lowpass.taps)
    polyfir(f"apply in.{suffix} out.cf32 --design lp.json --decimation 3")
    assert np.abs(np.fromfile("out.cf32", np.complex64) - wanted[::3]).max() < 1e-5
    polyfir(f"apply in.{suffix} same --design lp.json")
    assert np.abs(np.fromfile("same", part) - (wanted.view(float) * scale + zero)).max() <= (
        0.51 if scale > 1 else 1e-5
    )


@pytest.mark.parametrize("channels", [1, 2])
def test_apply_to_wav_aligned_and_with_its_tail(polyfir, lowpass, channels):
    soundfile.write(
        "in.wav", noise(1000 * channels, np.float32).reshape(-1, channels) / 2, 48000, "PCM_24"
    )
    x = soundfile.read("in.wav", always_2d=True)[0]
    whole = np.apply_along_axis(np.convolve, 0, x, lowpass.taps)
    for option, wanted in [("--tail", whole), ("--align", whole[lowpass.latency :][:1000])]:
        polyfir(f"apply in.wav out.wav --design lp.json {option}")
        y, rate = soundfile.read("out.wav", always_2d=True)
        assert rate == 48000
        assert np.abs(y - wanted).max() < 1e-5


def test_apply_a_delay(polyfir):
    n = np.arange(70000)
    tones(n).astype(np.complex64).tofile("in.cf32")
    polyfir("apply in.cf32 out.cf32 --delay 2.25")
    assert np.abs(np.fromfile("out.cf32", np.complex64) - tones(n - 2.25))[50:-50].max() < 1e-4


def test_apply_to_sigmf_moves_its_marks(polyfir):
    d, x = design.mth_band(4, 0.2), noise(5000)
    d.save("band.json")
    x.astype(">c8").tofile("in.sigmf-data")
    metadata = {
        "global": {
            "core:datatype": "cf32_be",
            "core:sample_rate": 1e3,
            "core:version": "1.2.0",
            "core:description": "noise",
        },
        "captures": [
            {"core:sample_start": 0, "core:frequency": 9e8, "core:datetime": "2026-01-01T00:00:01Z"}
        ],
        "annotations": [
            {"core:sample_start": 1000, "core:sample_count": 40, "core:label": "burst"}
        ],
    }
    with open("in.sigmf-meta", "w") as file:
        json.dump(metadata, file)
    polyfir("apply in.sigmf-meta out.sigmf-meta --design band.json --interpolate")
    whole, captures, annotations = valid_sigmf()
    assert np.array_equal(np.fromfile("out.sigmf-data", ">c8")[d.latency :: 4][:4900], x[:4900])
    assert (whole["core:sample_rate"], whole["core:description"]) == (4e3, "noise")
    assert annotations == [
        {"core:sample_start": 4000 + d.latency, "core:sample_count": 160, "core:label": "burst"}
    ]
    assert captures[0]["core:datetime"] == f"2026-01-01T00:00:{1 - d.latency / 4e3:09.6f}Z"
    assert "is an input" in polyfir("apply in.sigmf-meta in.sigmf-data --design band.json", 1)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("in.cf32 in.cf32 --delay 1", "is an input"),
        ("in.cf32 link.cf32 --delay 1", "is an input"),
        ("in.cf32 lp.json --design lp.json", "is an input"),
        ("odd.cf32 out.cf32 --delay 1", "part of a sample"),
        ("lp.json out.cf32 --delay 1", "--format"),
        ("none.cf32 out.cf32 --delay 1", "No such file"),
        ("in.cf32 none/out.cf32 --delay 1", "none/out.cf32: No such file"),
        ("in.cf32 out.wav --delay 1", "--samp-rate"),
        ("in.cf32 out.f32 --delay 1", "is complex"),
        ("in.cf32 out.cf32 --delay -1", "--delay must be"),
        ("in.cf32 out.cf32 --design lp.json --samp-rate 1M", "the design is for 48000"),
        ("in.cf32 out.cf32 --design in.cf32", "cannot use in.cf32"),
        ("in.cf32 out.cf32 --format wav --delay 1", "as WAV"),
        ("in.cf32 out.cf32 --decimation 2", "needs a --design"),
        *((f"in.cf32 out.{end}", "names no format") for end in ("npy", "flac", "sdriq", "xyz")),
        ("in.cf32 out.cs16 --bits 16", "--bits goes with WAV"),
    ],
)
def test_apply_refuses_and_touches_nothing(polyfir, lowpass, line, message):
    noise(100).tofile("in.cf32")
    noise(101, np.float32).tofile("odd.cf32")
    os.symlink("in.cf32", "link.cf32")
    before = {name: os.stat(name).st_mtime_ns for name in os.listdir()}
    assert message in polyfir(f"apply {line}", 1)
    assert {name: os.stat(name).st_mtime_ns for name in os.listdir()} == before


def test_an_interrupted_apply_leaves_the_old_output(polyfir, monkeypatch):
    noise(200_000).tofile("in.cf32")
    np.arange(3).tofile("out.cf32")
    encode, calls = _recordings.Coding.encode, []

    def interrupted(self, samples):
        if calls:
            raise KeyboardInterrupt
        calls.append(len(samples))
        return encode(self, samples)

    monkeypatch.setattr(_recordings.Coding, "encode", interrupted)
    polyfir("apply in.cf32 out.cf32 --delay 1", 130)
    assert sorted(os.listdir()) == ["in.cf32", "out.cf32"]
    assert np.fromfile("out.cf32", int).tolist() == [0, 1, 2]


def test_apply_reads_a_piece_at_a_time(polyfir, lowpass):
    with open("in.cu8", "wb") as file:
        file.truncate(40 << 20)
    tracemalloc.start()
    polyfir("apply in.cu8 out.cu8 --design lp.json --decimation 16")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 << 20


def test_demo(polyfir):
    soundfile.write("in.wav", noise(5000, np.float32), 8000)
    printed = polyfir("demo in.wav")
    # It goes in 50 dB stronger, and the spec asks for 80 dB.
    assert float(printed.partition("the neighbour comes out ")[2].split()[0]) >= 80 - 50
    assert all(
        words in printed
        for words in (
            "the neighbour comes out 4",
            "5000 samples came out",
            "asked 60 dB, measured 6",
            "asked -60 dB, measured -6",
            "mmse_resampler",
        )
    )
    assert os.path.getsize("polyfir-demo.png") > 10000


def test_examples_are_copied_and_a_changed_one_is_kept(polyfir):
    polyfir("examples")
    assert {path.name for path in (ROOT / "examples").glob("*.grc")} < set(
        os.listdir("polyfir-examples")
    )
    Path("polyfir-examples/sliders.grc").write_text("mine")
    assert "kept" in polyfir("examples")
    assert Path("polyfir-examples/sliders.grc").read_text() == "mine"


def test_without_gnu_radio():
    """The package as pip builds it there: with no compiled blocks, in a namespace of its own."""
    shutil.copytree(
        Path(package.__file__).parent,
        "gnuradio/polyfir",
        ignore=shutil.ignore_patterns("_native_blocks.*so"),
    )
    Path("gnuradio/__init__.py").touch()
    noise(5000).tofile("in.cf32")
    command = ("-m", "gnuradio.polyfir")
    assert (
        "100 samples"
        in python(
            *command, *["apply", "in.cf32", "out.cf32", "--samp-rate", "2.4M", "--out-rate", "48k"]
        ).stdout
    )
    assert "built without GNU Radio" in python(*command, "doctor").stdout
    for words in (
        (*command, "demo"),
        (*command, "grc"),
        ("-c", "from gnuradio.polyfir import filter_ccf"),
    ):
        assert "needs GNU Radio 3.10" in python(*words, check=False).stderr


def test_a_latency_may_be_a_time(polyfir):
    assert " ms" in polyfir("design lowpass 48k 2k 3k --max-latency 2ms --save d.json")
    assert design.load("d.json").latency <= 96


def test_several_centres_are_cut_in_one_pass(polyfir):
    noise(20_000).tofile("in.cf32")
    rates = "--samp-rate 1M --out-rate 50k"
    polyfir(f"apply in.cf32 both.cf32 {rates} --center-freq 200k,-350k")
    found = [np.fromfile(each, np.complex64) for each in Path().glob("both*")]
    assert len(found) == 2
    for centre in ("200k", "-350k"):
        polyfir(f"apply in.cf32 one.cf32 {rates} --center-freq {centre}")
        wanted = np.fromfile("one.cf32", np.complex64)
        assert min(np.abs(y - wanted).max() for y in found) < 1e-5


def test_a_recording_goes_through_a_standard_channel(polyfir):
    (x := noise(5000)).tofile("in.cf32")
    polyfir("apply in.cf32 out.cf32 --samp-rate 7.68M --multipath ETU --doppler 900 --seed 4")
    paths = package.channel.standard("ETU", 7.68e6, doppler=900)
    d = design.variable_delay(0.9, -80)
    wanted = package.kernel.Multipath(d, paths, 7.68e6, seed=4).process(x)
    assert np.array_equal(np.fromfile("out.cf32", np.complex64), wanted)


def test_a_design_file_is_analysed(polyfir):
    polyfir("design bandpass 48k 350 450 950 1050 --save cw.json")
    assert str(design.load("cw.json")) in polyfir("analyze cw.json --plot cw.png")
    assert os.path.getsize("cw.png") > 10000
