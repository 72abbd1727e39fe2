# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio.polyfir._formats.profile import read_profile
from hypothesis import given, settings
from hypothesis import strategies as st
from support import written

ROWS = [((1_800_000_000, 0.000000001), 0.0015), ((1_800_000_001, 0.5), 0.002)]
PLAIN = "1800000000.000000001 0.0015\n1800000001.5 2e-3\n"


def read(folder, content):
    return read_profile(written(folder / "profile.txt", content))


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.strip(),
        *(PLAIN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        *(
            PLAIN.replace("\n", end)
            for end in ("\r\n", "\r", ",\n", " # a remark\n", "\n\n", "\n;;\n")
        ),
        *(PLAIN.replace(" ", gap) for gap in (",", ", ", ";", "\t", "   ", "\u00a0")),
        *(PLAIN.replace(" ", gap).replace(".", ",") for gap in (";", "\t", " ")),
        "time (s),delay (s)\n" + PLAIN,
        "# Überflug\n% another\n".encode("cp1252") + PLAIN.encode(),
        '"1800000000,000000001","0,0015"\n"1800000001,5","2,0E-03"\n',
    ],
    ids=lambda content: repr(content)[:50],
)
def test_files_as_people_save_them(tmp_path, content):
    assert read(tmp_path, content) == ROWS


@pytest.mark.parametrize(
    "content",
    [
        "delay,time\n0.0015,1800000000.000000001\n0.002,1800000001.5\n",
        "# delay time\n0.0015 1800000000.000000001\n0.002 1800000001.5\n",
        "Pass 7\nName,Time (s),Range rate,Delay [ms],Delay rate\n"
        '"ISS, Zarya",1800000000.000000001,,1.5,0\nISS,1800000001.5,3,2,0\n',
        "delay_us;UTC;az\n1500,0;2027-01-15T08:00:00.000000001Z;1\n2000;2027-01-15 "
        "09:00:01.5+01:00;2\n",
        "el  time (s)  delay (s)\n41  1800000000.000000001  0.0015\n42  1800000001.5  0.002\n",
    ],
    ids=lambda content: repr(content)[:50],
)
def test_named_columns(tmp_path, content):
    assert read(tmp_path, content) == ROWS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 0.1\n\n1 0.2\n", "line 3: its time is not later"),
        ("2 0.1\n1 0.2\n", "line 2"),
        ("1 0.1\n2\n", "line 2: expected two numbers"),
        ("1,5,0,1\n", "line 1"),
        ("1 0.1 7\n", "line 1"),
        ("1,000 0.5\n", "line 1"),
        ("1 nan\n", "line 1"),
        ("1O 0.1\n2 0.2\n", "line 1"),
        ("1 0.1\ntime delay\n", "line 2"),
        ("1800000000250 0.1\n", "line 1: the time must be in seconds"),
        ("1 0.1\n#VALUE! 0.2\n", "line 2"),
        ("1e999 1\n", "line 1"),
        ("time,delay,range\n1,,3\n", "line 2: the cell under 'delay'"),
        ("time,up delay,down delay\n1,2,3\n", "line 1: both"),
        ("time,delay (samples)\n1,2\n", "line 1: .* must be in s, ms"),
        ("time,delay,note\n1,2,a\n2,3\n", "line 3"),
        ("# nothing\n", "no rows"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not a text file"),
    ],
)
def test_anything_ambiguous_names_its_line(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, content)


@settings(max_examples=400)
@given(
    st.binary(max_size=40)
    | st.text('0123456789.,;eE-+ \t\n#"n', max_size=40)
    | st.lists(
        st.sampled_from([*'012.,;: \n#"', "time", "delay", "ms", "2026-01-01T"]), max_size=20
    ).map("".join)
)
def test_fuzzing(tmp_path, content):
    try:
        rows = read(tmp_path, content)
    except ValueError as error:
        assert "profile.txt" in str(error)
    else:
        assert [time for time, _ in rows] == sorted({time for time, _ in rows})


def test_a_row_of_units_is_obeyed_and_other_columns_are_named(tmp_path):
    content = "time,delay,range\ns,ms,km\n1800000000.000000001,1.5,7\n1800000001.5,2,8\n"
    with pytest.warns(UserWarning, match="not used: range"):
        assert read(tmp_path, content) == ROWS
    with pytest.raises(ValueError, match="line 1: it has a unit, but names no columns"):
        read(tmp_path, "x (s), y (ms)\n1, 2\n")


def test_thousands(tmp_path):
    with pytest.warns(UserWarning, match="taken to part thousands"):
        assert read(tmp_path, 'time,delay\n"1,800,000,001.5",0.002\n') == ROWS[1:]
