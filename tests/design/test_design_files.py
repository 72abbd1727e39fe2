# SPDX-License-Identifier: GPL-3.0-or-later
"""Design files: those of earlier releases, exact round trips, and files that must be refused."""

import json
import os
from contextlib import suppress

import numpy as np
import pytest
from conversions import converted
from gnuradio.polyfir import _native, design, kernel
from gnuradio.polyfir.design._design import blueprint_of
from gnuradio.polyfir.design._spec.options import LAYOUTS
from gnuradio.polyfir.design._store import file as _file
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, convolved, noise, python

#: Never regenerate these. A new format version gets a folder of its own.
FIXTURES = sorted((ROOT / "tests/fixtures").glob("version-*/*.json"))
every_fixture = pytest.mark.parametrize(
    "path", FIXTURES, ids=lambda path: f"{path.parent.name}/{path.stem}"
)


@every_fixture
def test_saved_designs_still_open_whole(path):
    d, saved = design.load(path), json.loads(path.read_text())
    assert d.meets_spec
    assert (d.spec, d.latency, d.multipliers) == (
        saved["spec"],
        saved["latency"],
        saved["multipliers"],
    )
    x = noise(5000)
    if d.structure == "converter":
        assert np.abs(kernel.Resampler(d, x.dtype).process(x) - converted(d, x)).max() < 1e-5
        return
    if hasattr(d, "taps"):
        running, taps = kernel.Filter(d, x.dtype), d.taps
    else:
        running, taps = kernel.VariableDelay(d, x.dtype), d.taps_at(0.25)
        running.set_delay(0.25)
    assert np.abs(running.process(x) - convolved(x, taps)).max() < 1e-5


def test_every_layout_has_a_fixture():
    leaves = {name for name, kind in LAYOUTS.items() if hasattr(kind, "structure")}
    assert leaves <= {json.loads(path.read_text())["layout"]["type"] for path in FIXTURES}


@every_fixture
def test_a_round_trip_is_exact(path, tmp_path):
    d = design.load(path)
    d.save(tmp_path / 'it\'s a "design".json')
    again = design.load(tmp_path / 'it\'s a "design".json')
    assert _file.dumps(blueprint_of(again)) == _file.dumps(blueprint_of(d))
    assert str(again) == str(d)


def test_a_fresh_design_round_trips_to_the_bit(tmp_path):
    d, x = design.lowpass(1e6, 1e4, 2e4, structure="slicewise").shifted(1e5 / 3), noise(3000)
    d.save(tmp_path / "d.json")
    again = design.load(tmp_path / "d.json")
    assert (again.taps.tobytes(), again.layout) == (d.taps.tobytes(), d.layout)
    assert np.array_equal(*(kernel.Filter(each, x.dtype).process(x) for each in (d, again)))


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "d.json"
    path.write_text("old")

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        design.from_taps([1, 2]).save(path)
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("d.json", "old")]


REFUSALS = """
import resource, sys
from pathlib import Path
from gnuradio.polyfir import _native, design
used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (400 << 20),) * 2)
for path in sys.argv[1:]:
    for read in (design.load, lambda path: _native.design(Path(path).read_bytes())):
        try:
            read(path)
        except ValueError as error:
            print(error)
"""


def test_bad_files_are_refused_under_a_memory_cap(tmp_path):
    good = FIXTURES[0].read_text()
    cases = [
        ("truncated", good[: len(good) // 2]),
        ("truncated", ""),
        ("larger than 64 MiB", " " * (65 << 20)),
        ("nested too deeply", "[" * 100_000),
        ("too many values", "[" + "[]," * 20_000_000 + "0]"),
        ("a newer gr-polyfir", good.replace('"version":1', '"version":4')),
        ("not a gr-polyfir design", '{"format": "another"}'),
    ]
    for index, (_, text) in enumerate(cases):
        (tmp_path / str(index)).write_text(text)
    lines = python(
        "-c", REFUSALS, *(tmp_path / str(index) for index in range(len(cases)))
    ).stdout.splitlines()
    for line, (cause, _) in zip(lines, np.repeat(np.array(cases, object), 2, axis=0), strict=True):
        assert cause in line


def test_brackets_and_quotes_in_a_string_are_no_nesting():
    data = json.loads(FIXTURES[0].read_text())
    assert _native.design(json.dumps({"remark": '[\\"[' * 100, **data}))


def places(data, path=()):
    yield path
    if isinstance(data, dict | list):
        for key in data if isinstance(data, dict) else sorted({0, len(data) - 1} if data else ()):
            yield from places(data[key], (*path, key))


hostile = st.sampled_from(
    [
        None,
        True,
        -1,
        0,
        1,
        2,
        3,
        17,
        10**6,
        2**31,
        2**63,
        10**400,
        0.5,
        1e30,
        1e308,
        "",
        "fir",
        [],
        [[]],
        [0],
        {},
        {"type": "Direct"},
    ]
)


@settings(max_examples=600)
@given(st.sampled_from(FIXTURES), st.data())
def test_fuzzing_either_reader_gives_a_value_error_or_a_design_that_runs(path, data):
    content = json.loads(path.read_text())
    *parents, key = data.draw(st.sampled_from(list(places(content))[1:]))
    parent = content
    for each in parents:
        parent = parent[each]
    parent[key] = data.draw(hostile)
    text, x, out = json.dumps(content), noise(300), np.empty(300 * 256, np.complex64)

    with suppress(ValueError), np.errstate(all="ignore"):
        d = _file.loads(text)
        assert d.order > 20_000 or d.spec.response in d.report()
    for job in (*_native.filter_job.__members__.values(), False, True):
        with suppress(ValueError):
            lowered = _native.design(text)
            running = (
                _native.delay_stream(lowered, 2, job, 10)
                if isinstance(job, bool)
                else _native.filter_stream(lowered, job, 2, 1)
            )
            running.process(x, out, 100)
            assert running.latency() >= 0
    for job in _native.converter_job.__members__.values():
        with suppress(ValueError):
            running = _native.converter_stream(
                _native.design(text), job, 2, [0.1], _native.sample_type.float32, False
            )
            if running.outputs_for(100) <= len(out):
                running.process(x, out, 100)
