# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.polyfir import design, kernel
from gnuradio.polyfir.design._design import blueprint_of
from support import CASE_1, measured_error, noise


def integer_convolution(x, d):
    sums = np.convolve(x.astype(object), d.integer_taps.astype(object))[: len(x)]
    return np.clip((sums + 2 ** (d.shift - 1)) // 2**d.shift, -32768, 32767)


@pytest.mark.parametrize("basis", "AB")
@pytest.mark.parametrize("degree", range(6))
@pytest.mark.parametrize("designer", [design.lowpass, design.differentiator])
def test_each_degree_is_exact_and_stays_recursive(designer, degree, basis):
    floating = designer(
        2, 0.025, 0.05, structure=design.Blockwise(10 + degree % 2, 23, degree), strict=False
    )
    d = floating.quantized(basis, strict=False)
    assert len(blueprint_of(d).description.fixed_point.delays) <= 12
    assert np.abs(d.taps - floating.taps).max() < 1e-7
    assert np.array_equal(np.abs(d.integer_taps), np.abs(d.integer_taps[::-1]))
    x = noise(900, np.int16)
    assert np.array_equal(kernel.FixedPointFilter(d).process(x), integer_convolution(x, d))


def test_the_worst_input_saturates_once_and_never_wraps():
    d = design.lowpass(*CASE_1, structure="blockwise").quantized()
    worst = np.where(d.taps[::-1] > 0, 32767, -32768).astype(np.int16)
    x = np.concatenate([worst, ~worst, worst])
    y = kernel.FixedPointFilter(d).process(x)
    assert (y.min(), y.max()) == (-32768, 32767)
    assert np.array_equal(y, integer_convolution(x, d))


@pytest.mark.parametrize("edge", [0.025, 0.0025, 0.0005])
def test_the_spec_holds_after_quantisation(edge):
    d = design.lowpass(2, edge, 2 * edge, structure="blockwise").quantized()
    assert measured_error(d.integer_taps / 2**d.shift, d) <= 1


def test_what_cannot_be_quantised_is_refused():
    with pytest.raises(design.DesignError, match="64 bits"):
        design.lowpass(2, 0.0001, 0.0002, 0.1, 100, structure="blockwise").quantized()
    with pytest.raises(ValueError, match="real taps"):
        design.lowpass(*CASE_1).shifted(0.1).quantized()
    with pytest.raises(ValueError, match="int16"):
        kernel.FixedPointFilter(design.lowpass(*CASE_1)).process(np.ones(4))
