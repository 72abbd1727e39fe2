# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, polyfir
from gnuradio.polyfir import design
from scipy import signal
from support import rx_time, source, tag

MARGIN = 110_000


def received(count, offsets, drifts=0, phases=0, snr_db=10):
    """One noise, of bandwidth 0.8, as each receiver samples it, with noise of its own."""
    rng, size = np.random.default_rng(1), count + 2 * MARGIN
    spectrum = rng.standard_normal(2 * size).view(complex) * (np.abs(np.fft.fftfreq(size)) < 0.39)
    fine = signal.resample(spectrum.astype(np.complex64), 8 * size, domain="freq")
    fine /= fine.std()
    channels = []
    for offset, drift, phase in np.broadcast(offsets, drifts, phases):
        places = 8 * (MARGIN + np.arange(count) * (1 - drift) - offset)
        i, f = places.astype(int), places % 1
        cubic = [
            -f * (f - 1) * (f - 2) / 6,
            (f * f - 1) * (f - 2) / 2,
            -f * (f + 1) * (f - 2) / 2,
            f * (f * f - 1) / 6,
        ]
        clean = sum(weight * fine[i + k] for k, weight in enumerate(cubic, -1)) * np.exp(1j * phase)
        own = rng.standard_normal(2 * count).view(complex) * np.sqrt(10 ** (-snr_db / 10) / 2)
        channels.append((clean + own).astype(np.complex64))
    return channels


def run(block, channels, outputs=True, tags=()):
    graph, estimates = gr.top_block(), blocks.message_debug()
    sinks = [blocks.vector_sink_c() for _ in channels if outputs]
    for index, channel in enumerate(channels):
        graph.connect(source(channel, tags), (block, index))
    for index, sink in enumerate(sinks):
        graph.connect((block, index), sink)
    graph.msg_connect(block, "estimate", estimates, "store")
    graph.run()
    messages = [pmt.to_python(estimates.get_message(i)) for i in range(estimates.num_messages())]
    return [np.array(sink.data()) for sink in sinks], messages, sinks


def residue(reference, other):
    """The lag in samples and the phase, from a line through the cross-spectrum's phase."""
    freqs, cross = signal.csd(reference, other, nperseg=256, return_onesided=False, detrend=False)
    inside = np.abs(freqs) < 0.37
    assert np.abs(cross[inside]).mean() > 0.8, "they are not even roughly aligned"
    slope, phase = np.polyfit(
        2 * np.pi * freqs[inside], np.angle(cross[inside] / cross[inside].mean()), 1
    )
    return -slope, phase + np.angle(cross[inside].mean())


def test_five_drifting_channels_align_and_lock_again_after_a_drop():
    channels = received(
        1_300_000, [0, 99_000.3, -87_654.75, 12.5, -0.36], np.array([0, 1, -1, 1, -1]) * 1e-6
    )
    channels[3] = np.concatenate(
        [channels[3][:700_000], channels[3][705_000:], np.zeros(5000, np.complex64)]
    )
    align = polyfir.align_channels_cc(design.variable_delay(), 5)
    outputs, estimates, _ = run(align, channels)
    assert {len(output) for output in outputs} == {1_300_000}
    for start in (600_000, 1_200_000):
        for output in outputs[1:]:
            assert (
                abs(residue(*(each[start : start + 65536] for each in (outputs[0], output)))[0])
                <= 0.01
            )
    assert np.array_equal(outputs[0][align.latency() :], channels[0][: -align.latency()])
    assert estimates[-2]["locked"]
    assert estimates[-2]["delay"][3] == pytest.approx(12.5 - 5000 + 1.25, abs=0.1)
    assert estimates[-2]["rate"][1] == pytest.approx(1e-6, abs=1e-7)


def test_uhd_936_small_skews_share_one_latency():
    align = polyfir.align_channels_cc(design.variable_delay(), 4, 100, align_phase=True)
    channels = received(400_000, [0, 1.62, 0.10, 0.36], phases=[0, 1, -2, 3], snr_db=20)
    outputs, _, sinks = run(
        align, channels, tags=[rx_time(300_000, 7, 0.0), tag(300_000, "rx_rate", 1e6)]
    )
    for output in outputs[1:]:
        assert residue(outputs[0][300_000:], output[300_000:]) == pytest.approx((0, 0), abs=0.01)
    assert align.delays() == pytest.approx([0, 1.62, 0.10, 0.36], abs=0.01)
    assert align.phases() == pytest.approx([0, 1, -2, 3], abs=0.02)
    assert all(len(sink.tags()) == 2 for sink in sinks)


def test_chunking_changes_no_bit_and_a_retune_reaches_all_channels_at_once():
    channels, results = received(30_000, [0, 7.3, -20.5]), []
    for chunk in (61, 30_000):
        align = polyfir.align_channels_cc(
            design.variable_delay(0.5, -30), 3, 50, window=1024, interval=2000
        )
        align.set_design(design.variable_delay())
        align.set_max_noutput_items(chunk)
        outputs, _, sinks = run(align, channels)
        results.append(np.array(outputs).tobytes())
        assert [[each.offset for each in sink.tags()] for sink in sinks] == [[0]] * 3
    assert results[0] == results[1]
    assert align.latency() == 50 + design.variable_delay().latency


@pytest.mark.parametrize("loss", ["noise", "silence", "NaN", "a shared tone"])
def test_with_no_common_signal_it_holds_and_is_unlocked(loss):
    first, second = received(400_000, [0, -321.5])
    tone = 3 * np.exp(0.3j * np.arange(200_000))
    second[200_000:] = {
        "noise": first[:199_999:-1],
        "silence": 0,
        "NaN": np.nan,
        "a shared tone": first[:199_999:-1] + tone,
    }[loss]
    first[200_000:] += tone * (loss == "a shared tone")
    estimator = polyfir.delay_estimator_cc(2, 1000)
    _, estimates, _ = run(estimator, [first, second], outputs=False)
    assert [each["locked"] for each in estimates] == [True] * 6 + [False] * 6
    assert estimates[5]["confidence"][1] == pytest.approx(10 / 11, abs=0.03)
    assert estimator.delays()[1] == pytest.approx(-321.5, abs=0.02)
    assert not estimator.locked()


@pytest.mark.parametrize(
    ("name", "bad"),
    [
        ("channels", 1),
        ("max_offset", 0),
        ("max_offset", 2**26),
        ("window", 1000),
        ("interval", 1024),
    ],
)
def test_bad_arguments_are_named(name, bad):
    with pytest.raises(ValueError, match=f"{name} must be"):
        polyfir.align_channels_cc(design.variable_delay(), **{name: bad})
