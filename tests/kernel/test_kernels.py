# SPDX-License-Identifier: GPL-3.0-or-later
"""The NumPy face of the kernels. test_promises.py has their arithmetic."""

import numpy as np
import pytest
from gnuradio.polyfir import design, kernel
from rows import ROWS
from support import CASE_1, convolved, noise


@pytest.mark.parametrize("target", kernel.simd_targets()[1:])
def test_every_other_instruction_set_runs_every_design(target, monkeypatch):
    monkeypatch.setenv("POLYFIR_SIMD", target)
    assert kernel.simd_target() == target
    for row in ROWS:
        d, x = row.design(), row.noise(9001)
        running = row.kernel(d)
        row.check(
            np.concatenate([row.process(running, x[:77]), row.process(running, x[77:])]),
            row.truth(d, x),
        )


def test_an_unknown_instruction_set(monkeypatch):
    monkeypatch.setenv("POLYFIR_SIMD", "MMX")
    with pytest.raises(ValueError, match="POLYFIR_SIMD must be one of"):
        kernel.Filter(design.from_taps([1]), np.float32)


def test_arrays_of_every_kind():
    d, x = design.lowpass(*CASE_1), noise(20001)
    wanted = convolved(x[::2], d.taps)
    in_place = x[::2].copy()
    roomy = np.zeros(20000, np.complex64)
    for given, out in [
        (x[::2], None),
        (x[::2].astype(complex), None),
        (list(x[::2]), roomy),
        (in_place, in_place),
    ]:
        y = kernel.Filter(d, np.complex64).process(given, out)
        assert np.abs(y - wanted).max() < 1e-5
        assert out is None or np.shares_memory(y, out)
    assert not roomy[len(wanted) :].any()
    assert len(kernel.Filter(d, np.float32).process([])) == 0


def test_a_refused_call_loses_no_sample():
    d, x = design.lowpass(*CASE_1), noise(500, np.float32)
    running = kernel.Filter(d, np.float32)
    frozen = np.zeros(500, np.float32)
    frozen.setflags(write=False)
    for out in (
        np.zeros(499, np.float32),
        np.zeros(500),
        np.zeros(1000, np.float32)[::2],
        frozen,
        [0] * 500,
    ):
        with pytest.raises(ValueError, match="out must be"):
            running.process(x, out)
    for bad in (x + 1j, x.reshape(2, -1), "text", 1.0):
        with pytest.raises(ValueError, match="x must"):
            running.process(bad)
    assert np.abs(running.process(x) - convolved(x, d.taps)).max() < 1e-5


def test_bad_types():
    d = design.lowpass(*CASE_1)
    with pytest.raises(ValueError, match="dtype must be"):
        kernel.Filter(d, np.float64)
    with pytest.raises(ValueError, match="complex taps"):
        kernel.Filter(d, np.float32).set_design(d.shifted(0.1))
    with pytest.raises(ValueError, match="mth_band"):
        kernel.Decimator(d, np.float32)
    with pytest.raises(ValueError, match="factor 4"):
        kernel.Decimator(design.mth_band(4, 0.3), np.float32).set_design(design.mth_band(2, 0.3))


@pytest.mark.parametrize("joints", range(2, 8))
@pytest.mark.parametrize("degree", range(1, 6))
def test_each_shape_of_recursion_is_its_convolution(degree, joints):
    """The usual counts of joints each have a loop of their own."""
    layout = design.Slicewise(160, degree, [11 * k for k in range(joints)])
    x = noise(3001)
    for response in design.lowpass, design.differentiator:
        d = response(2, 0.02, 0.1, structure=layout, strict=False)
        y = kernel.Filter(d, np.complex64).process(x)
        assert np.abs(y - convolved(x, d.taps)).max() < 1e-5
