# SPDX-License-Identifier: GPL-3.0-or-later
"""Profiles of many paths, as programs and spreadsheets write them."""

import pytest
from gnuradio.polyfir._formats.path_profile import read_path_profile
from support import written

HEADING = "time (s),path,delay (us),gain (dB),phase (deg)\n"


@pytest.mark.parametrize(
    "text",
    [
        HEADING + "0.5,1,12.5,-20,90",
        HEADING.replace("dB", "D B") + "0.5,1.0,12.5,-20,90",
        HEADING.replace(",", ";") + "0,5;1;12,5;-20,0;90",
        "5.0e-01 1.0e+00 1.25e-05 (0+0.1j)",
    ],
)
def test_one_row_in_several_spellings(text, tmp_path):
    [(time, index, delay, gain)] = read_path_profile(written(tmp_path / "paths.csv", text))
    assert (sum(time), index, delay, gain) == pytest.approx((0.5, 1, 12.5e-6, 0.1j))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("0.5,1,12.5,-20,", "4 values, and the heading"),
        ("0.5,1,12.5,(20),90", "is not a number"),
        ("0.5,1.5,12.5,-20,90", "must be whole"),
    ],
)
def test_a_doubtful_row_is_named(row, cause, tmp_path):
    with pytest.raises(ValueError, match=f"line 2: .*{cause}"):
        read_path_profile(written(tmp_path / "paths.csv", HEADING + row))
