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
pytestmark = pytest.mark.skipif(not INPUTS.is_dir(), reason="needs ../shared/inputs")


@pytest.mark.parametrize(
    ("name", "pick", "taps"),
    [
        *((name, "", [0.25, 0.5, 0.25]) for name in ("script.txt", "b_and_a.txt")),
        *((name, "", WHOLE / 128) for name in ("header.h", "binary.fcf", "hexadecimal.fcf")),
        *((name, "", WHOLE) for name in ("decimal.coe", "hexadecimal.coe")),
        ("transceiver.ftr", "tx", WHOLE),
        ("transceiver.ftr", "rx", [1, 4, 6, 4, 1]),
    ],
)
def test_taps(name, pick, taps):
    assert np.array_equal(load_filter(INPUTS / name, pick).taps, taps)


@pytest.mark.parametrize(
    ("name", "message"), [("transceiver.ftr", "tx, rx"), ("gap.csv", "line 2: the cell is empty")]
)
def test_refusals(name, message):
    with pytest.raises(ValueError, match=message):
        load_filter(INPUTS / name)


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
