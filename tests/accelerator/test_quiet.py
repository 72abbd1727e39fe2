# SPDX-License-Identifier: GPL-3.0-or-later
"""What is quiet stays quiet: detectors divide one filter's output by another's."""

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio import filter as stock_filter
from gnuradio.polyfir import drop_in
from scipy import ndimage, signal
from support import convolved, noise, source, stream

PERIOD, BURST = 10_000, 2_000


def bursts(quiet, preamble=0):
    """Noise, with stronger noise at the end of each period that may begin with two equal halves."""
    x = noise(20 * PERIOD).reshape(-1, PERIOD)
    x[:, :-BURST] *= quiet
    x[:, -BURST + preamble : -BURST + 2 * preamble] = x[:, -BURST : -BURST + preamble]
    return x.ravel()


def metric(module, x, lag, taps, power_taps):
    """T. M. Schmidl and D. C. Cox's: the correlation at a lag, over the power."""
    graph, given, product = gr.top_block(), source(x), blocks.multiply_conjugate_cc()
    filters = module.fir_filter_ccf(1, taps), module.fir_filter_fff(1, power_taps)
    assert [hasattr(each, "explain") for each in filters] == [module is drop_in] * 2
    sizes, powers = blocks.vector_sink_f(), blocks.vector_sink_f()
    graph.connect(given, (product, 0))
    graph.connect(given, blocks.delay(gr.sizeof_gr_complex, lag), (product, 1))
    graph.connect(product, filters[0], blocks.complex_to_mag(), sizes)
    graph.connect(given, blocks.complex_to_mag_squared(), filters[1], powers)
    graph.run()
    assert min(powers.data()) >= 0
    with np.errstate(invalid="ignore"):
        return np.array(sizes.data()[: len(x)]) / np.array(powers.data())


@pytest.mark.parametrize("quiet", [1e-3, 1e-5, 0])
@pytest.mark.parametrize(
    ("lag", "taps", "power_taps", "threshold"),
    [
        (16, [1] * 48, [1] * 64, 0.56),  # As in 802.11 receivers.
        (32, [-1] * 32, [0.5] * 64, 0.9**0.5),  # As in ofdm_sync_sc_cfb, for 64 carriers
        (512, [-1] * 512, [0.5] * 1024, 0.9**0.5),  # and for 1,024.
    ],
    ids=["wifi", "ofdm-64", "ofdm-1024"],
)
def test_a_detector_fires_where_stocks_does(quiet, lag, taps, power_taps, threshold):
    x = bursts(quiet, max(lag, 32))
    if lag == 16:
        x.reshape(-1, PERIOD)[:, -BURST:][:, :160] = np.tile(noise(16), 10)
    theirs, ours = (metric(each, x, lag, taps, power_taps) for each in (stock_filter, drop_in))
    assert (theirs > threshold).sum() >= len(x) // PERIOD
    assert np.array_equal(ours > threshold, theirs > threshold)
    assert np.array_equal(np.isnan(ours), np.isnan(theirs))


@pytest.mark.parametrize("quiet", [1e-3, 1e-5, 0])
@pytest.mark.parametrize(
    ("name", "up", "down", "count"),
    [
        ("fir_filter_ccf", 1, 1, 301),
        ("fir_filter_ccc", 1, 3, 1001),
        ("fir_filter_ccf", 1, 40, 3001),
        ("interp_fir_filter_ccf", 4, 1, 1201),
        ("freq_xlating_fir_filter_ccf", 1, 5, 601),
        ("moving_average_cc", 1, 1, 500),
    ],
)
def test_an_error_is_in_proportion_to_the_inputs_under_its_taps(name, up, down, count, quiet):
    taps = np.ones(count) if "average" in name else signal.firwin(count, 0.4 / (up * down))
    arguments = (count, 1) if "average" in name else (up * down, list(taps))
    block = getattr(drop_in, name)(*arguments, *(0, 1) * ("xlating" in name))
    assert block.explain()
    stuffed = np.kron(bursts(quiet), np.eye(up)[0]).astype(np.complex64)
    y, _ = stream(block, stuffed[::up])
    largest = ndimage.maximum_filter1d(np.abs(stuffed), count, origin=(count - 1) // 2)[::down]
    # An FFT's truth would have noise of its own, so the two levels are filtered apart.
    loud = np.abs(stuffed) > 2 * quiet
    wanted = convolved(stuffed * ~loud, taps)[::down]
    wanted += convolved(stuffed * loud, taps)[::down] * (largest > 2 * quiet)
    assert np.all(np.abs(y - wanted[: len(y)]) <= 1e-4 * np.abs(taps).sum() * largest[: len(y)])


def test_a_long_flat_filter_on_a_constant():
    block = drop_in.fir_filter_fff(4096, [2.0**-16] * 65536)
    assert block.explain()
    y, _ = stream(block, np.full(200_000, 0.7, np.float32))
    assert np.abs(y[16:] - 0.7).max() < 1e-5 * 0.7


def test_a_nan_spoils_only_the_averages_that_hold_it():
    x = noise(40_000, np.float32)
    x[10_100] = np.nan
    spoiled = np.isnan(stream(drop_in.moving_average_ff(32, 1 / 32, 4000), x)[0])
    assert list(np.flatnonzero(spoiled)) == list(range(10_100, 10_132))
