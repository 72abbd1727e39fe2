# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.polyfir import design, kernel
from gnuradio.polyfir.design import linear_phase
from hypothesis import given, settings
from hypothesis import strategies as st
from support import convolved, noise

TYPES = {1: [1, 2, 5, 2, 1], 2: [1, 3, 3, 1], 3: [1, 2, 0, -2, -1], 4: [1, 4, -4, -1]}


@pytest.mark.parametrize("kind", TYPES)
def test_the_four_types(kind):
    taps = np.pad(TYPES[kind], (2, 1))
    symmetry = linear_phase.classify(taps)
    assert (symmetry.type, symmetry.leading_zeros, symmetry.trailing_zeros) == (kind, 2, 1)
    assert symmetry.delay == 2 + (len(TYPES[kind]) - 1) / 2
    assert symmetry.phase == pytest.approx(np.pi / 2 * (kind > 2))
    for zero in symmetry.forced_zeros:
        assert np.polyval(taps, np.cos(np.pi * zero)) == 0
    forced, rest = linear_phase.factor(taps)
    assert np.allclose(np.convolve(forced, rest), TYPES[kind])
    assert linear_phase.classify(rest).type == 1


@given(st.integers(1, 40), st.floats(-1.5, 1.5))
def test_complex_taps_and_the_zero_phase_response(count, phase):
    half = noise(count, complex, count)
    taps = (half + half[::-1].conj()) * np.exp(1j * phase)
    symmetry = linear_phase.classify(taps)
    assert symmetry.phase == pytest.approx(phase, abs=1e-9)
    freqs = np.linspace(-1, 1, 21)
    rebuilt = linear_phase.zero_phase(taps, freqs) * np.exp(
        1j * (phase - np.pi * freqs * (count - 1) / 2)
    )
    assert np.allclose(rebuilt, np.polyval(taps[::-1], np.exp(-1j * np.pi * freqs)))


def test_no_linear_phase():
    assert linear_phase.classify([1, 2, 3]) is None
    with pytest.raises(ValueError, match="linear phase"):
        linear_phase.factor([1, 2, 3])


@settings(max_examples=60)
@given(
    count=st.sampled_from([1, 2, 3, 16, 17, 127, 130, 257, 401, 700, 3000, 30000]),
    sign=st.sampled_from([0, 1, -1]),
    zeros=st.tuples(st.sampled_from([0, 1, 5, 128, 1000]), st.integers(0, 3)),
    dtypes=st.sampled_from([(float, np.float32), (float, np.complex64), (complex, np.complex64)]),
    decimation=st.sampled_from([1, 1, 2, 3, 8, 17, 100, 4096]),
)
def test_from_taps_is_plain_convolution(count, sign, zeros, dtypes, decimation):
    core = noise(count, dtypes[0]) / np.sqrt(count)
    taps = np.pad(core + sign * core[::-1].conj(), zeros)
    d, x = design.from_taps(taps), noise(40000, dtypes[1])
    assert np.allclose(d.taps, taps, atol=1e-14)
    assert d.multipliers <= (count + 1) // (2 if sign else 1) * (1 + (dtypes[0] is complex))
    y = kernel.Filter(d, x.dtype, decimation).process(x)
    assert np.abs(y - convolved(x, taps)[::decimation]).max() < 1e-5


@pytest.mark.parametrize("bad", [[], [[1, 2], [3, 4]], [1, np.nan], "taps", None, [1, [2]]])
def test_bad_taps(bad):
    with pytest.raises(ValueError, match="taps must"):
        design.from_taps(bad)
