# SPDX-License-Identifier: GPL-3.0-or-later
"""explain() and POLYFIR_BAN. tests/cpp/test_methods.cc has each method's arithmetic."""

import re
from functools import cache

import numpy as np
import pytest
from conversions import converted
from gnuradio import polyfir
from gnuradio.polyfir import _native, design, drop_in, kernel
from rows import ROWS
from support import convolved, noise, python


def methods(running):
    return re.findall(r"% +(\w+)", running.explain())


@cache
def flat_taps(count, up):
    return design.from_taps(np.full(count, up / count))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row.name)
def test_every_kernel_and_block_explains_itself(row):
    d = row.design()
    for running in (row.kernel(d), row.block(d)):
        lines = running.explain().splitlines()
        found = [re.fullmatch(r" *[\d.e+-]+ (S/s|x input) +(\d+)% +\w+ +\S.*", x) for x in lines]
        assert found and all(found), lines
        # A delay has one line for when it is steady, and one for when it moves.
        whole = 200 if "while it moves" in lines[-1] else 100
        assert sum(int(each[2]) for each in found) == pytest.approx(whole, abs=len(lines))


def test_a_converters_rates_are_in_hertz_and_follow_a_new_design():
    block = polyfir.down_converter_ccc(design.resampler(2.4e6, 48e3, 6e3, 8e3), 200e3)
    assert block.explain().splitlines()[-1].split()[:2] == ["48000", "S/s"]
    running = kernel.Filter(design.from_taps([1, 2, 3]), "float32")
    running.set_design(design.from_taps([1, 2, 3, 4, 5]))
    running.process(np.zeros(100))
    assert "5 taps" in running.explain()


@pytest.mark.parametrize("banned", [*_native.bannable_methods(), "all"])
def test_every_design_runs_under_a_ban(banned, monkeypatch):
    names = _native.bannable_methods() if banned == "all" else [banned]
    users = [row for row in ROWS if set(names) & set(methods(row.kernel(row.design())))]
    monkeypatch.setenv("POLYFIR_BAN", ",".join(names))
    assert not set(names) & set(methods(drop_in.fir_filter_ccf(2, [0.1] * 500)))
    for row in users:
        d, x = row.design(), row.noise(6001)
        running = row.kernel(d)
        assert not set(names) & set(methods(running))
        # With no shared stage, a bank's channels are Down Converters.
        unshared = row.centres and "filter_bank" in names
        wanted = converted(d, x, *row.centres, in_bins=False) if unshared else row.truth(d, x)
        row.check(row.process(running, x), wanted)


@pytest.mark.parametrize(
    ("count", "up", "down"),
    [
        (1_000_000, 1, 4096),
        (20_000, 1, 100),
        (4000, 1, 4),
        (3000, 1, 1),
        (5781, 1, 50),
        (240, 1, 1),
        (9000, 3, 1),
        (60_000, 24, 25),
    ],
)
@pytest.mark.parametrize(("dtype", "repeatable"), [(np.float32, True), (np.complex64, False)])
def test_every_plan_sums_flat_taps_on_a_constant(
    count, up, down, dtype, repeatable, every_target, monkeypatch
):
    """Rounding errors then all fall the same way. Each plan's methods are banned for the next."""
    d, x = flat_taps(count, up), np.full(count // up + 3 * down, 0.7, dtype)
    place = np.arange(0, len(x) * up, down)
    wanted = 0.7 * up / count * (np.minimum(place // up, (count - 1 - place % up) // up) + 1)
    banned, used = set(), True
    while used:
        monkeypatch.setenv("POLYFIR_BAN", ",".join(banned))
        running = kernel.Filter(d, dtype, down, interpolation=up, repeatable=repeatable)
        assert np.abs(running.process(x) - wanted).max() < 1e-5 * 0.7, running.explain()
        banned |= (used := set(methods(running)) & set(_native.bannable_methods()))


@pytest.mark.parametrize("dtype", [np.float32, np.complex64])
@pytest.mark.parametrize(("down", "size"), [(2, 24576), (3, 12288)])
def test_an_fft_may_have_three_quarters_of_a_power_of_two(down, size, dtype, every_target):
    taps = np.random.default_rng(0).standard_normal(20_000) / 20_000
    x = noise(60_000, dtype)
    running = kernel.Filter(design.from_taps(taps), dtype, down, repeatable=False)
    assert f"FFT of {size}" in running.explain()
    y = np.concatenate([running.process(part) for part in np.split(x, [16_384, 30_001])])
    assert np.abs(y - convolved(x, taps)[::down]).max() < 1e-6


@pytest.mark.parametrize(("name", "why"), [("fastest", "no method"), ("direct", "cannot be")])
def test_a_bad_ban_lists_the_methods(name, why, monkeypatch, tmp_path):
    monkeypatch.setenv("POLYFIR_BAN", f"low_rank,{name}")
    expected = f"names {name}, which.*{why}.*overlap_save"
    with pytest.raises(ValueError, match=expected):
        kernel.Filter(design.from_taps([1]), "float32")
    with pytest.raises(ValueError, match=expected):
        drop_in.fir_filter_fff(1, [1])
    (tmp_path / "it.py").touch()
    done = python("-m", "gnuradio.polyfir", "run", tmp_path / "it.py", check=False)
    assert done.returncode == 1 and re.search(expected, done.stderr)
