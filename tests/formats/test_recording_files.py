# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings as real recorders leave them, and the metadata that `polyfir apply` writes."""

import json
import os
import pty
import select
import signal
import struct
import subprocess
import sys
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import numpy as np
import pmt
import pytest
import soundfile
from conversions import phasor
from gnuradio import blocks, gr
from gnuradio.polyfir import design, kernel
from gnuradio.polyfir._cli import apply
from gnuradio.polyfir._formats.recordings import open_recording, wav
from gnuradio.polyfir._formats.times import parse_time
from hypothesis import given, settings
from hypothesis import strategies as st
from support import PATIENCE, noise, rx_time, source, tag, valid_sigmf

pytestmark = pytest.mark.usefixtures("polyfir", "through")

STORED = noise(2048, np.int16)
SAMPLES = (STORED / 32768).view(complex)
COMMAND = [sys.executable, "-m", "gnuradio.polyfir", "apply"]


@pytest.fixture
def through(polyfir):
    Path("one.txt").write_text("1\n")

    def run(name, flags=""):
        printed = polyfir(f"apply {name} out.sigmf-data --design one.txt {flags}")
        return samples_of("out.sigmf-meta"), printed

    return run


def samples_of(name):
    return np.concatenate(
        [np.empty((0, 1))[:0].ravel(), *map(np.ravel, open_recording(Path(name), None).pieces())]
    )


def chunk(name, content, size=None):
    return (
        name
        + struct.pack("<I", len(content) if size is None else size)
        + content
        + b"\0" * (len(content) % 2)
    )


def wave(*chunks, start=b"RIFF"):
    layout = chunk(b"fmt ", struct.pack("<HHIIHH", 1, 2, 12000, 48000, 4, 16))
    return chunk(start, b"WAVE" + layout + b"".join(chunks), 36)


def write_sigmf(x=SAMPLES, captures=(), annotations=(), **whole):
    x.astype("<c8").tofile("in.sigmf-data")
    fields = {"datatype": "cf32_le", "sample_rate": 1e6, "version": "1.0.0"} | whole

    def core(mark):
        return {key if ":" in key else f"core:{key}": value for key, value in mark.items()}

    metadata = {
        "global": core(fields),
        "captures": list(map(core, captures)),
        "annotations": list(map(core, annotations)),
    }
    Path("in.sigmf-meta").write_text(json.dumps(metadata))


DATA = STORED.tobytes()
TRAILER = chunk(b"LIST", b"INFOx")


@pytest.mark.parametrize(
    ("content", "warns"),
    [
        (wave(chunk(b"data", DATA), TRAILER), False),
        (wave(chunk(b"data", DATA), chunk(b"abcd", b"odd")), False),
        (wave(chunk(b"data", DATA, 0)), True),
        (wave(chunk(b"data", DATA, 400)), True),
        (wave(chunk(b"data", DATA, 2**32 - 1)), True),
        (wave(chunk(b"data", DATA + b"12", 0)), True),
        (
            wave(
                *(
                    chunk(b"kiwi", bytes(10)) + chunk(b"data", DATA[n : n + 512])
                    for n in range(0, 4096, 512)
                )
            ),
            False,
        ),
        (
            wave(
                chunk(b"data", DATA[:512]),
                chunk(b"kiwi", bytes(10)),
                chunk(b"data", DATA[512:], 8000),
            ),
            True,
        ),
        (
            wave(
                chunk(b"ds64", struct.pack("<3QI", 0, 4096, 1024, 0)),
                chunk(b"data", DATA, 2**32 - 1),
                TRAILER,
                start=b"RF64",
            ),
            False,
        ),
    ],
    ids=lambda each: str(len(each)) if isinstance(each, bytes) else None,
)
def test_a_wav_gives_all_its_samples(through, content, warns):
    Path("in.wav").write_bytes(content)
    y, printed = through("in.wav")
    assert np.array_equal(y, SAMPLES)
    assert ("its header says" in printed) == warns


def test_a_wav_whose_size_has_wrapped():
    with open("in.wav", "wb") as file:
        file.write(wave(chunk(b"data", b"", 400)))
        file.seek(2**32 + 400, 1)
        file.write(TRAILER)
    with pytest.warns(UserWarning, match="says 100 samples"):
        assert wav.read(Path("in.wav")).length == 2**30 + 100


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_24", "PCM_32", "DOUBLE", "ULAW", "IMA_ADPCM"])
@pytest.mark.parametrize("kind", ["WAV", "WAVEX", "RF64"])
def test_every_kind_of_wav_reads_as_libsndfile_has_it(subtype, kind):
    kind = kind if soundfile.check_format(kind, subtype) else "WAV"
    soundfile.write("in.wav", STORED[:1001], 8000, subtype, format=kind)
    assert np.abs(samples_of("in.wav") - soundfile.read("in.wav")[0]).max() < 1e-7


AUXI = chunk(
    b"auxi", struct.pack("<8H16xII", 2024, 2, 4, 29, 12, 30, 45, 250, 7_100_000, 12000) + bytes(28)
)


@pytest.mark.parametrize(
    ("name", "rate", "centre", "time"),
    [
        ("in.wav", 12000, 7.1e6, "2024-02-29T12:30:45.250000Z"),
        (
            "gqrx_20240229_123045_145800000_1800000_fc.raw",
            1.8e6,
            145.8e6,
            "2024-02-29T12:30:45.000000Z",
        ),
        ("g001_433.92M_250k.cu8", 250e3, 433.92e6, None),
        ("tpms-868MHz-1.024Msps.cs16", 1.024e6, 868e6, None),
        ("capture_2.4M.cu8", None, None, None),
    ],
)
def test_rate_centre_and_time_are_taken_told_and_overruled(through, name, rate, centre, time):
    Path(name).write_bytes(wave(AUXI, chunk(b"data", DATA)) if name == "in.wav" else bytes(800))
    _, printed = through(name)
    whole, [capture], _ = valid_sigmf()
    assert (
        whole.get("core:sample_rate"),
        capture.get("core:frequency"),
        capture.get("core:datetime"),
    ) == (rate, centre, time)
    assert centre is None or f"a centre of {centre:.0f} Hz" in printed
    through(name, "--samp-rate 5k --input-freq 1G --start-time 2020-01-01T01:00:00.000000001+01:00")
    whole, [capture], _ = valid_sigmf()
    assert (whole["core:sample_rate"], capture["core:frequency"], capture["core:datetime"]) == (
        5e3,
        1e9,
        "2020-01-01T00:00:00.000000001Z",
    )


@pytest.mark.parametrize("detached", [False, True])
@pytest.mark.parametrize("dtype", [np.complex64, np.float32])
def test_what_the_file_meta_sink_wrote(through, detached, dtype):
    x, graph = noise(350, dtype), gr.top_block()
    extras = pmt.dict_add(pmt.make_dict(), pmt.intern("rx_freq"), pmt.from_double(1e8))
    sink = blocks.file_meta_sink(
        x.itemsize,
        "in.dat",
        1e6,
        1,
        blocks.GR_FILE_FLOAT,
        dtype is np.complex64,
        100,
        extras,
        detached,
    )
    graph.connect(
        source(
            x,
            [
                rx_time(0, 1_800_000_000, 0.5),
                rx_time(230, 1_800_000_002, 0.0),
                tag(230, "rx_freq", 2e8),
            ],
        ),
        sink,
    )
    graph.run()
    sink.close()
    assert np.array_equal(through("in.dat")[0], x)
    whole, captures, _ = valid_sigmf()
    assert whole["core:sample_rate"] == 1e6
    assert [
        (each["core:sample_start"], each["core:frequency"], parse_time(each["core:datetime"]))
        for each in captures
    ] == [(0, 1e8, 1_800_000_000.5), (230, 2e8, 1_800_000_002)]


def test_gamutrf_159_a_channel_comes_out_at_0_hz_with_true_metadata(polyfir):
    start = "2024-01-01T00:00:00.000000900Z"
    write_sigmf(
        phasor(0.2, 50_000),
        [
            {
                "frequency": 433e6,
                "datetime": start,
                "length": 30_000,
                "sdrangel:sample_rate": 1_000_000,
            },
            {"frequency": 434e6, "datetime": "2024-01-01T00:00:05Z", "global_index": 5_000_000},
        ],
        [
            {"sample_start": 49_990, "sample_count": 10, "label": "lost in the latency"},
            {
                "sample_start": 1000,
                "sample_count": 49_000,
                "freq_lower_edge": 433.1e6,
                "freq_upper_edge": 433.21e6,
            },
            {
                "sample_start": 0,
                "freq_lower_edge": 432.6e6,
                "freq_upper_edge": 432.7e6,
                "label": "another channel",
            },
        ],
        sha512="0" * 128,
    )
    assert "2 annotations" in polyfir(
        "apply in.sigmf-meta out.sigmf --center-freq 200k --out-rate 50k"
    )
    assert sorted(os.listdir()) == ["in.sigmf-data", "in.sigmf-meta", "one.txt", "out.sigmf"]
    y, latency = samples_of("out.sigmf"), Fraction(design.resampler(1e6, 50e3).latency)
    assert len(y) == 2500 and np.abs(y[100:] - 1).max() < 0.006
    whole, (first, second), [annotation] = valid_sigmf("out.sigmf")
    assert whole["core:sample_rate"] == first["sdrangel:sample_rate"] == 50e3
    assert "core:length" not in first
    assert (first["core:frequency"], second["core:frequency"], second["core:global_index"]) == (
        433.2e6,
        434.2e6,
        250_000,
    )
    assert parse_time(first["core:datetime"]) == parse_time(start) - latency / 10**6
    shown = second["core:sample_start"] * 20 - latency - 30_000
    assert abs(shown) <= 10
    assert parse_time(second["core:datetime"]) == parse_time("2024-01-01T00:00:05Z") + shown / 10**6
    assert (
        annotation["core:sample_start"]
        == round((1000 + latency) / 20)
        == 2500 - annotation["core:sample_count"]
    )
    assert (annotation["core:freq_lower_edge"], annotation["core:freq_upper_edge"]) == (
        433.175e6,
        433.21e6,
    )


def test_the_frequency_after_an_alias(polyfir):
    write_sigmf(phasor(0.21, 5000), [{"sample_start": 0, "frequency": 145e6}])
    design.lowpass(1e6, 1e4, 2e4).shifted(210e3).save("d.json")
    polyfir("apply in.sigmf-meta out.sigmf-meta --design d.json --decimation 20")
    y = samples_of("out.sigmf-meta")
    assert valid_sigmf()[1][0]["core:frequency"] + np.angle(y[-1] / y[-2]) / (
        2 * np.pi
    ) * 50e3 == pytest.approx(145.21e6, abs=1)


def test_several_channels(polyfir):
    write_sigmf(SAMPLES, num_channels=4)
    d = design.resampler(1e6, 3e5)
    wanted = np.transpose(
        [kernel.Resampler(d, "complex64").process(SAMPLES[n::4]) for n in range(4)]
    )
    polyfir("apply in.sigmf-meta out.sigmf-meta --out-rate 300k")
    assert valid_sigmf()[0]["core:num_channels"] == 4
    assert np.array_equal(samples_of("out.sigmf-meta"), wanted.ravel())
    polyfir("apply in.sigmf-meta out.cf32 --out-rate 300k --channel 2")
    assert np.array_equal(samples_of("out.cf32"), wanted[:, 2])


def test_sigmf_with_headers_a_trailer_and_loose_types(through):
    captures = [
        {"sample_start": 0, "header_bytes": 3},
        {
            "sample_start": "24",
            "header_bytes": 5,
            "datetime": "2024-01-01 00:00:00",
            "frequency": None,
        },
    ]
    write_sigmf(
        captures=captures,
        datatype="ci16",
        sample_rate="48000",
        trailing_bytes=2,
        dataset="raw.bin",
        extensions={"x": "1"},
    )
    Path("raw.bin").write_bytes(b"abc" + DATA[:96] + b"defgh" + DATA[96:] + b"ij")
    assert np.array_equal(through("in.sigmf-meta")[0], SAMPLES)
    assert valid_sigmf()[1][1] == {
        "core:sample_start": 24,
        "core:datetime": "2024-01-01T00:00:00.000000Z",
    }


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--out-rate 48k", "--samp-rate"),
        ("--samp-rate 1M --out-rate 48k --pass-edge 30k", "Nyquist"),
        ("--samp-rate 1M --center-freq 433M", "an offset from the recording's centre"),
        ("--samp-rate 1M --out-rate 48k --design one.txt", "cannot go with --design"),
        ("--samp-rate 1M --out-rate 48k --decimation 2", "--decimation"),
        ("--samp-rate 1M --out-rate 48k --delay 2", "--delay"),
    ],
)
def test_a_bad_conversion_is_refused(polyfir, flags, message):
    Path("in.cu8").write_bytes(bytes(100))
    assert message in polyfir(f"apply in.cu8 out.cf32 {flags}", 1)


def test_a_pipe_answers_at_once_and_ends_quietly_with_its_reader():
    flags = (
        "- - --format cu8 --output-format cf32 --samp-rate 2.4M --center-freq 200k --out-rate 48k"
    )
    stored = np.random.default_rng(0).integers(0, 256, 3000, np.uint8)
    wanted = kernel.DownConverter(design.resampler(2.4e6, 48e3), "uint8", 200e3, iq=True).process(
        stored
    )
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, *flags.split()], bufsize=0, **pipes) as process:
        for piece, outputs in zip(np.split(stored, [1001, 2000]), np.split(wanted, 3), strict=True):
            process.stdin.write(piece.tobytes())
            assert select.select([process.stdout], [], [], PATIENCE)[0]
            assert process.stdout.read(1000) == outputs.tobytes()
        process.stdout.close()
        assert process.communicate(bytes(5000), PATIENCE)[1] == b""
    assert process.returncode == 128 + signal.SIGPIPE


def test_stopping_a_stream_keeps_what_came():
    with subprocess.Popen(
        [*COMMAND, "-", "out.cf32", "--format", "cf32", "--design", "one.txt"],
        stdin=subprocess.PIPE,
    ) as process:
        process.stdin.write(noise(200_000).tobytes())  # More than a pipe holds.
        process.stdin.flush()
        process.terminate()
        assert process.wait(PATIENCE) == 0
    y = samples_of("out.cf32")
    assert len(y) > 100_000 and np.array_equal(y, noise(200_000)[: len(y)])


def test_progress_shows_on_a_terminal(polyfir, monkeypatch):
    Path("in.cu8").write_bytes(bytes(200_000))
    monkeypatch.setattr(apply, "PROGRESS_SECONDS", 0)
    assert "%" not in polyfir("apply in.cu8 out.cu8 --delay 1")
    reader, terminal = pty.openpty()
    with open(terminal, "w") as stderr, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stderr)
        polyfir("apply in.cu8 out.cu8 --delay 1")
        shown = b""
        while b"100%" not in shown:
            assert select.select([reader], [], [], PATIENCE)[0]
            shown += os.read(reader, 1000)
    os.close(reader)


def file_meta(size):
    header = {"version": 0, "rx_rate": 1e6, "size": 8, "type": 5, "cplx": True, "bytes": size}
    header = pmt.dict_add(pmt.to_pmt(header), pmt.intern("rx_time"), rx_time(0, 5, 0.5).value)
    length = len(pmt.serialize_str(pmt.dict_add(header, pmt.intern("strt"), pmt.from_uint64(0))))
    return pmt.serialize_str(
        pmt.dict_add(header, pmt.intern("strt"), pmt.from_uint64(length))
    ) + bytes(size)


@settings(max_examples=500)
@given(
    st.sampled_from(["in.wav", "in.cfile"]),
    st.lists(st.tuples(st.integers(0, 330), st.sampled_from([0, 1, 3, 7, 127, 255])), max_size=4),
    st.integers(0, 900),
)
def test_fuzzing_headers(polyfir, name, changes, length):
    content = bytearray(
        wave(AUXI, chunk(b"data", DATA[:96]), chunk(b"kiwi", bytes(10)), chunk(b"data", DATA[:96]))
        if name == "in.wav"
        else file_meta(16) * 2
    )
    for place, value in changes:
        with suppress(IndexError):
            content[place] = value
    Path(name).write_bytes(content[:length])
    printed = polyfir(f"apply {name} out.sigmf-data --design one.txt", None)
    assert "wrote out" in printed or name in printed or "core:" in printed


FIELDS = [
    "sample_start",
    "sample_count",
    "header_bytes",
    "trailing_bytes",
    "offset",
    "length",
    "num_channels",
    "frequency",
    "freq_lower_edge",
    "freq_upper_edge",
    "datetime",
    "datatype",
    "sample_rate",
    "extensions",
    "dataset",
    "x:sample_rate",
]
marks = st.dictionaries(
    st.sampled_from(FIELDS),
    st.sampled_from(
        [
            None,
            -1,
            0,
            2,
            16,
            10**30,
            0.5,
            1e308,
            "",
            "7",
            "ru8",
            "0001-01-01T00:00:00Z",
            [],
            [{}],
            {"a": 1},
        ]
    ),
    max_size=3,
)


@settings(max_examples=400)
@given(st.lists(marks, max_size=2), st.lists(marks, max_size=2), marks)
def test_fuzzing_sigmf(polyfir, captures, annotations, whole):
    write_sigmf(SAMPLES[:64], captures, annotations, **whole)
    printed = polyfir("apply in.sigmf-meta out.sigmf-data --delay 1.5", None)
    assert "wrote out" in printed or "in.sigmf-meta" in printed
