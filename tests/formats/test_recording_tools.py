# SPDX-License-Identifier: GPL-3.0-or-later
"""What each recorder means by its files, pipes and channels, and `polyfir apply` with no filter."""

import io
import struct
import sys
import time
import zlib
from pathlib import Path

import numpy as np
import pmt
import pytest
import soundfile
from gnuradio import blocks, gr
from gnuradio.polyfir._formats.recordings import WRITTEN, open_recording, tools
from gnuradio.polyfir._formats.times import parse_time
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, noise, rx_time, source, tag
from test_recording_files import AUXI, DATA, SAMPLES, STORED, TRAILER, chunk, samples_of, wave

pytestmark = [pytest.mark.usefixtures("polyfir"), pytest.mark.filterwarnings("ignore::UserWarning")]

START = parse_time("2025-01-02T03:04:05Z")
HOUR = 3600


def facts_of(name):
    return tuple(open_recording(Path(name), None).facts)


def wav_with(data, channels=2, rate=8000, byte_rate=32000, size=4, bits=16):
    layout = chunk(b"fmt ", struct.pack("<HHIIHH", 1, channels, rate, byte_rate, size, bits))
    return chunk(b"RIFF", b"WAVE" + layout + chunk(b"data", data))


@pytest.fixture
def an_hour_east(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CET-1")
        time.tzset()
        yield
    time.tzset()


#: For the example of each tool: its samples, rate, centre and time.
MEANINGS = [
    ("cf32_le", 1.8e6, 145.8e6, START),
    ("ci16_le", 1.024e6, 137.5e6, START),
    ("ci8", 2.048e6, 433.92e6, START - HOUR),
    ("ci16_le", 12000, 403e6, START),
    ("ci16_le", 12000, 7.1e6, START),
    ("ci16_le", 12000, 403e6, START - HOUR),
    ("ci16_le", 12000, 7.1e6, START),
    ("cu8", 250e3, 433.92e6, None),
]


@pytest.mark.parametrize(
    ("name", "meaning"),
    [
        *zip((tool.example for tool in tools.TOOLS), MEANINGS, strict=True),
        ("2025-01-02_03-04-05-500_6000SPS_7000Hz.f32", ("cf32_le", 6e3, 7e3, START + 0.5)),
        ("noaa_6000SPS_7000Hz.s8", ("ci8", 6e3, 7e3, None)),
        ("HackRF-868_3MHz-2MSps-2MHz.complex32u", ("cu16_le", 2e6, 868.3e6, None)),
        ("g001_868M_1000k.data", ("cu8", 1e6, 868e6, None)),
        ("g001_868M_250k.am.s16", ("ri16_le", 250e3, 868e6, None)),
        ("plain.s16", ("ri16_le", None, None, None)),
        ("100MHz_200MHz_1Msps.cs8", ("ci8", None, None, None)),
    ],
)
def test_what_a_name_means(an_hour_east, name, meaning):
    Path(name).write_bytes(wave(chunk(b"data", DATA)) if name.endswith(".wav") else bytes(800))
    assert (open_recording(Path(name), None).datatype, *facts_of(name)) == meaning


def test_the_manual_shows_the_table():
    manual = (ROOT / "docs/files.md").read_text()
    assert all(f"| {tool.name} | `{tool.example}`" in manual for tool in tools.TOOLS)
    raw = [suffix for suffix, format in tools.SUFFIXES.items() if format in tools.RAW]
    assert [each for each in (*raw, *tools.TYPELESS) if f"`.{each}`" not in manual] == []


@pytest.mark.parametrize(
    ("name", "content", "flags", "said"),
    [
        ("a_2.4M.cu8", DATA, "", "2.4M in its name could be a rate, a centre or neither"),
        ("a.cu8", DATA, "--format cs8", "its name says cu8, and it is read as cs8"),
        ("a.cs16", wav_with(DATA), "", "read as wav, as its header says"),
        ("a.cf32", bytes([0x7E] * 80), "", "huge values"),
        ("a.wav", wav_with(DATA), "", "read as I and Q; if they are audio, give --real"),
        ("a_1MHz_9ksps.wav", wav_with(DATA), "", "a rate of 9000 and its header 8000"),
        ("a.wav", wav_with(DATA, byte_rate=64000), "", "by its byte rate 16000"),
        ("a.wav", wav_with(DATA, size=2), "", "the bits are believed"),
        ("a.wav", wave(chunk(b"cue ", bytes(4)), chunk(b"data", DATA)), "", "not used: 'cue '"),
    ],
    ids=lambda each: "" if isinstance(each, bytes) else None,
)
def test_what_is_guessed_or_left_is_said(polyfir, name, content, flags, said):
    Path(name).write_bytes(content)
    assert said in polyfir(f"apply {name} out.cf32 {flags}")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (wav_with(DATA, channels=60000), "60000 channels"),
        (wav_with(DATA, size=6, byte_rate=48000), "6 bytes a sample, but 2 x 16 bits"),
        (wav_with(DATA, size=16, bits=64), "64 bits"),
        (wav_with(DATA, size=8, bits=24, byte_rate=64000), "use all 32"),
        (wave(chunk(b"LIST", b"", 2**32 - 9), chunk(b"data", DATA)), "claims 4294967287 bytes"),
    ],
    ids=range(5),
)
def test_a_header_that_cannot_be_right_is_refused(polyfir, monkeypatch, content, cause):
    Path("in.wav").write_bytes(content)
    assert cause in polyfir("apply in.wav out.cf32", 1)
    pipe_in(monkeypatch, content)
    assert cause in polyfir("apply - out.cf32", 1)
    assert not Path("out.cf32").exists()


@pytest.mark.parametrize("shift", [8, 16])
def test_24_bits_at_either_end_of_4_bytes(shift):
    data = (STORED.astype("<i4") << shift).tobytes()
    data = data if shift == 16 else (np.frombuffer(data, "<i4") | 1).tobytes()
    Path("in.wav").write_bytes(wav_with(data, size=8, bits=24, byte_rate=64000))
    assert np.abs(samples_of("in.wav") - SAMPLES).max() < 2**-22


@pytest.mark.parametrize(("bits", "stamp"), [(16, START), (24, 1000 * START)])
def test_sdrangel(polyfir, bits, stamp):
    header = struct.pack("<IQQII", 96000, 10**10, int(stamp), bits, 0)
    data = DATA if bits == 16 else (STORED.astype("<i4") << 8).tobytes()
    Path("in.sdriq").write_bytes(header + struct.pack("<I", zlib.crc32(header)) + data)
    assert np.array_equal(samples_of("in.sdriq"), SAMPLES)
    assert facts_of("in.sdriq") == (96000, 1e10, START)
    assert "checksum" not in polyfir("apply in.sdriq out.cf32")
    Path("in.sdriq").write_bytes(header + bytes(4) + data)
    assert "fails its checksum" in polyfir("apply in.sdriq out.cf32")


def test_portapack(polyfir):
    Path("BBD_0001.C16").write_bytes(DATA)
    Path("BBD_0001.TXT").write_text("center_frequency=433920000\r\nsample_rate=500000\r\nlat=1\r\n")
    assert "not used: lat" in polyfir("apply BBD_0001.C16 out.cf32")
    assert np.array_equal(samples_of("out.cf32"), SAMPLES)
    assert facts_of("BBD_0001.C16") == (5e5, 433.92e6, None)


@pytest.mark.parametrize("suffix", ["flac", "aiff", "w64", "caf", "au"])
def test_the_formats_of_libsndfile(polyfir, suffix):
    soundfile.write(f"in.{suffix}", STORED.reshape(-1, 2), 8000)
    polyfir(f"apply in.{suffix} out.cs16")
    assert Path("out.cs16").read_bytes() == DATA


def test_a_flac_that_is_cut_short_is_not_passed_off_as_whole(polyfir):
    soundfile.write("in.flac", noise(100_000, np.int16), 8000)
    Path("in.flac").write_bytes(Path("in.flac").read_bytes()[:100_000])
    printed = polyfir("apply in.flac out.s16", None)
    assert "damaged" in printed or "its header says 100000" in printed


@pytest.mark.parametrize("name", ["in.wav", "in.flac"])
def test_picking_channels(polyfir, name):
    tracks = STORED.reshape(-1, 4)
    soundfile.write(name, tracks, 8000)
    assert "--channel I,Q for a pair" in polyfir(f"apply {name} out.wav", 1)
    for flags, columns in [("--channel 2", [2]), ("--channel 3,1", [3, 1]), ("--real", range(4))]:
        polyfir(f"apply {name} out.wav {flags}")
        found = soundfile.read("out.wav", dtype="int16", always_2d=True)[0]
        assert np.array_equal(found, tracks[:, columns])
    soundfile.write(name, tracks[:, :2], 8000)
    assert "add --real" in polyfir(f"apply {name} out.s16 --channel 1", 1)
    polyfir(f"apply {name} out.s16 --channel 1 --real")
    assert np.array_equal(np.fromfile("out.s16", np.int16), tracks[:, 1])


def pipe_in(monkeypatch, content):
    class Dribble(io.BytesIO):
        def read1(self, _):
            return self.read(37)

    monkeypatch.setattr(sys, "stdin", type("Input", (), {"buffer": Dribble(content)}))


@pytest.mark.parametrize(
    "content",
    [
        *(wave(chunk(b"data", DATA, size)) for size in (0, 400, 2**32 - 1)),
        wave(AUXI, chunk(b"LIST", b"odd"), chunk(b"data", DATA), TRAILER),
        wave(chunk(b"data", DATA[:512]), chunk(b"kiwi", bytes(10)), chunk(b"data", DATA[512:])),
    ],
    ids=range(5),
)
def test_a_wav_that_is_piped_in(polyfir, monkeypatch, content):
    pipe_in(monkeypatch, content)
    assert "1024 samples at 12000 S/s" in polyfir("apply - out.cs16")
    assert Path("out.cs16").read_bytes() == DATA


def test_signed_and_unsigned_bytes_convert_step_for_step(polyfir):
    steps = np.arange(-128, 128)
    steps.astype(np.int8).tofile("in.cs8")
    assert "clipped" not in polyfir("apply in.cs8 out.cu8") + polyfir("apply out.cu8 back.c8")
    assert np.array_equal(np.fromfile("out.cu8", np.uint8), steps + 128)
    assert np.array_equal(np.fromfile("back.c8", np.int8), steps)


def test_a_header_is_mended(polyfir):
    Path("in.wav").write_bytes(wave(chunk(b"data", DATA, 0)))
    polyfir("apply in.wav out.wav --samp-rate 250k")
    found, rate = soundfile.read("out.wav", dtype="int16")
    assert (found.tobytes(), rate) == (DATA, 250_000)


def test_16_bit_wav_keeps_the_centre_and_time_and_counts_what_clips(polyfir):
    np.array([0.5, 2 - 2j, 0.25j, 1.5], np.complex64).tofile("in.cf32")
    printed = polyfir(
        "apply in.cf32 out.wav --bits 16 --samp-rate 8k --input-freq 7.1M "
        "--start-time 2025-01-02T03:04:05.25Z"
    )
    assert printed.count("clipped") == 1 and "3 values were clipped" in printed
    assert soundfile.info("out.wav").subtype == "PCM_16"
    assert soundfile.read("out.wav")[0][2].tolist() == [0, 0.25]
    assert facts_of("out.wav") == (8000, 7.1e6, START + 0.25)


REAL = ("f64", "f32", "s16", "s8", "u8")


@settings(max_examples=150)
@given(
    st.sampled_from([*WRITTEN, "sigmf-meta", "complex", "c16", "complex16u"]),
    st.sampled_from(["", "--bits 16"]),
    st.integers(0, 300),
    st.integers(1, 10**8),
    st.integers(1, 2**32 - 1),
)
def test_every_format_that_is_written_reads_back(polyfir, suffix, bits, length, rate, centre):
    real, described = suffix in REAL, suffix.startswith(("wav", "sigmf"))
    name, stored = ("in.s8" if real else "in.cs8"), "i1"
    content = np.random.default_rng(length).integers(-128, 128, 2 * length).astype(stored).tobytes()
    Path(name).write_bytes(content)
    flags = f"--samp-rate {rate} --input-freq {centre} --start-time 2025-01-02T03:04:05Z"
    polyfir(f"apply {name} out.{suffix} {flags} {bits * described}")
    polyfir(f"apply out.{suffix} back{Path(name).suffix}")
    assert Path(f"back{Path(name).suffix}").read_bytes() == content
    assert not described or facts_of(f"out.{suffix}") == (rate, centre, START)


def recorded(tags, segment=100):
    x, graph = noise(350), gr.top_block()
    sink = blocks.file_meta_sink(
        8, "in.dat", 1000, 1, blocks.GR_FILE_FLOAT, True, segment, pmt.make_dict(), False
    )
    graph.connect(source(x, tags), sink)
    graph.run()
    sink.close()
    assert np.array_equal(samples_of("in.dat"), x)
    return open_recording(Path("in.dat"), None)


def test_other_tags_break_no_clock_and_hide_no_centre():
    others = [1j, np.arange(3, dtype=np.float32), np.arange(3, dtype=np.complex64), (1, "a")]
    tags = [rx_time(0, int(START), 0.0), tag(0, "rx_freq", 1e8)]
    tags += [tag(30 * (n + 1), f"other{n}", each) for n, each in enumerate(others)]
    with pytest.warns(UserWarning, match="not used: other0, other1, other2, other3$"):
        recording = recorded(tags)
    assert len(recording.metadata["captures"]) == 1
    assert recording.facts == (1000, 1e8, START)


def test_tags_that_come_late_hold_from_the_first_sample(polyfir):
    late = [rx_time(50, int(START), 0.0), tag(50, "rx_rate", 100.0), tag(50, "rx_freq", 1e8)]
    assert recorded(late).facts == (100, 1e8, START - 0.5)
    with pytest.raises(ValueError, match="rate changes at sample 50"):
        recorded([*late, tag(200, "rx_rate", 500.0)])
    assert "350 samples at 100 S/s" in polyfir("apply in.dat out.cf32 --samp-rate 100")
