# SPDX-License-Identifier: GPL-3.0-or-later
"""Each file of ../shared/inputs gives the result that its README states."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from gnuradio.polyfir import design, load_filter
from gnuradio.polyfir._formats.profile import read_profile
from gnuradio.polyfir._formats.times import parse_time
from support import ROOT

INPUTS = ROOT.parent / "shared/inputs"
WHOLE = np.array([-8, 40, 64, 40, -8])
AT_48K = ("rew_impulse.txt", "rew_trimmed.txt", "impulse.wav")
pytestmark = [
    pytest.mark.skipif(not INPUTS.is_dir(), reason="needs ../shared/inputs"),
    pytest.mark.filterwarnings("ignore::UserWarning"),
]


@pytest.mark.parametrize(
    ("name", "pick", "taps"),
    [
        *((name, "", [0.25, 0.5, 0.25]) for name in ("script.txt", "b_and_a.txt")),
        *((name, "", WHOLE / 128) for name in ("header.h", "binary.fcf", "hexadecimal.fcf")),
        *((name, "", WHOLE) for name in ("decimal.coe", "hexadecimal.coe")),
        *((name, "", WHOLE / 128) for name in ("count_first.txt", "namespace.h")),
        *(
            (name, "", [0.25 + 0.125j, 0.5, 0.25 - 0.125j])
            for name in ("units_row.csv", "imag_first.csv")
        ),
        *((name, "", WHOLE / 8) for name in ("if_inside.h", "if_twice.h", "in_function.c")),
        *((name, "", WHOLE / 8) for name in ("attribute.c", "short_hex.c", "package.vhd")),
        *((name, "", WHOLE / 128) for name in ("ba_rows.npz", "ba_rows.csv", *AT_48K)),
        ("thousands.csv", "thousands", [-1024, 640, 8192, 640, -1024]),
        ("transceiver.ftr", "tx", WHOLE),
        ("transceiver.ftr", "rx", [1, 4, 6, 4, 1]),
    ],
)
def test_taps(name, pick, taps):
    assert np.array_equal(load_filter(INPUTS / name, pick).taps, taps)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("transceiver.ftr", "tx, rx"),
        ("gap.csv", "line 2: the cell is empty"),
        ("thousands.csv", "'-1,024' is ambiguous"),
    ],
)
def test_refusals(name, message):
    with pytest.raises(ValueError, match=message):
        load_filter(INPUTS / name)


def test_what_stands_beside_the_taps():
    for name in ("quoted_rate.json", *AT_48K):
        assert load_filter(INPUTS / name).samp_rate == 48000
    assert len(load_filter(INPUTS / "even_ntaps.csv").taps) == 13


def converted(polyfir, name, flags=""):
    printed = polyfir(f"apply {INPUTS / name} out.sigmf-meta --bits 32 {flags}")
    metadata = json.loads(Path("out.sigmf-meta").read_text())
    whole = metadata["global"]
    dtype = np.complex64 if whole["core:datatype"] == "cf32_le" else np.float32
    samples = np.fromfile("out.sigmf-data", dtype)
    return samples, whole["core:sample_rate"], metadata["captures"], printed


@pytest.mark.parametrize(
    ("pattern", "rate", "centre"),
    [
        ("*SPS*.s16", 1_024_000, 137.5e6),
        ("*.complex16s", 2_048_000, 433.92e6),
        ("SDRSharp*", 250_000, 403e6),
        ("padded_24.wav", 48_000, None),
    ],
)
def test_tones(polyfir, pattern, rate, centre):
    x, found, [capture], _ = converted(polyfir, next(INPUTS.glob(pattern)).name)
    assert np.abs(x - 0.5 * np.exp(2j * np.pi * np.arange(1024) / 32)).max() < 0.01
    assert (found, capture.get("core:frequency")) == (rate, centre)
    assert not centre or capture["core:datetime"].startswith("2025-01-0")


@pytest.mark.parametrize(
    ("pattern", "flags", "rate", "centre"),
    [
        ("blue_ci.tmp", "", 250e3, None),
        ("blue_ci.tmp", "--format cs16", 250e3, None),
        ("xml_auxi.wav", "", 250e3, 145.8e6),
        ("rcvr_chunk.wav", "", 250e3, 7.1e6),
        ("SDRconnect*", "", 2e6, 7.1e6),
        ("linrad.raw", "--format cs16", 2e6, 7.1e6),
        ("tone.cf64", "--samp-rate 1k", 1e3, None),
        ("tone.sc32", "--samp-rate 1k", 1e3, None),
    ],
)
def test_short_tones(polyfir, pattern, flags, rate, centre):
    x, found, [capture], _ = converted(polyfir, next(INPUTS.glob(pattern)).name, flags)
    assert np.abs(x - 0.5 * np.exp(2j * np.pi * np.arange(256) / 32)).max() < 1e-3
    assert (found, capture.get("core:frequency")) == (rate, centre)
    assert not centre or capture["core:datetime"] == "2025-01-02T03:04:05.000000Z"


def test_text_is_never_samples(polyfir):
    assert "it is text" in polyfir(f"apply {INPUTS}/iq_rows.csv out.cf32 --format cs16", status=1)


def test_one_of_four_channels(polyfir):
    for channel in range(4):
        x = converted(polyfir, "four_channels.wav", f"--channel {channel}")[0]
        assert x.tolist() == [(channel + 1) / 8] * 256


def test_file_meta(polyfir):
    x, rate, [capture], _ = converted(polyfir, "other_tags.cfile")
    assert (len(x), rate, capture["core:frequency"]) == (300, 100, 1e8)
    x, rate, _, printed = converted(polyfir, "late_rate.cfile")
    assert (len(x), rate) == (300, 48000) and "came late" in printed
    x, _, _, printed = converted(polyfir, "never_closed.cfile")
    assert len(x) == 300 and "killed" in printed


def test_profile():
    assert read_profile(INPUTS / "named_columns.csv") == [
        ((1_800_000_000, 0), 0.002),
        ((1_800_000_001, 0), 0.0021),
    ]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("unclosed.wav", ["1024 samples at", "its header says 0"]),
        ("chunked.wav", ["1024 samples at"]),
        ("no_start.sigmf-meta", ["1024 samples at"]),
        ("with_headers.cfile", ["350 samples at 1000000 S/s"]),
    ],
)
def test_recordings(polyfir, name, words):
    printed = polyfir(f"apply {INPUTS / name} out.cf32 --delay 0")
    assert all(each in printed for each in words)
    assert name != "with_headers.cfile" or np.all(np.fromfile("out.cf32", np.complex64) == 0.5)


def test_metadata(polyfir):
    polyfir(f"apply {INPUTS}/no_start.sigmf-meta out.sigmf-meta --out-rate 250k")
    text = Path("out.sigmf-meta").read_text()
    metadata, latency = json.loads(text), Fraction(design.resampler(1e6, 250e3).latency)
    assert "1024" not in text and "1000000" not in text
    assert [
        each["core:sample_start"] + each["core:sample_count"] for each in metadata["annotations"]
    ] == [256]
    assert (
        parse_time(metadata["captures"][0]["core:datetime"])
        == parse_time("2024-01-01T00:00:00.000000900Z") - latency / 10**6
    )
