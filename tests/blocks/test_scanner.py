# SPDX-License-Identifier: GPL-3.0-or-later
"""Banks that wake their own channels, and passes that are smoothed and trimmed."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, polyfir
from gnuradio.polyfir import design
from support import ROOT, Live, noise, python, sink, source, stream, tones

RATE, OUT_RATE = 1e6, 12.5e3
CENTRES = (np.arange(64) - 31.5) * 12.5e3
#: The channel of each call, and the sample at which it begins.
CALLS = {3 + 8 * i: 50_000 + 21_111 * i for i in range(8)}
LENGTH = 100_000


def bank(centres=CENTRES, **options):
    d = design.channel_bank(RATE, OUT_RATE, 4e3, 6e3, channels=len(centres))
    return polyfir.channel_bank_ccc(d, centres, **options)


def band():
    n = np.arange(400_000)
    keyed = (
        0.03 * np.exp(2j * np.pi * (CENTRES[c] + 700) / RATE * n) * ((n >= at) & (n < at + LENGTH))
        for c, at in CALLS.items()
    )
    return (sum(keyed) + 1e-3 * noise(len(n))).astype(np.complex64)


def scanned(block, x):
    graph, activity = gr.top_block(), blocks.message_debug()
    sinks = [sink(np.complex64) for _ in CENTRES]
    graph.connect(source(x), block)
    for port, each in enumerate(sinks):
        graph.connect((block, port), each)
    graph.msg_connect(block, "activity", activity, "store")
    graph.run()
    told = [pmt.to_python(activity.get_message(i)) for i in range(activity.num_messages())]
    return [np.array(each.data()) for each in sinks], told


def test_keyed_carriers_are_heard_from_their_first_sample_and_nothing_else_is():
    watching, plain = bank(wake_db=-45, hang_ms=20, keep_pace=True), bank()
    (heard, told), x = scanned(watching, band()), band()
    ahead = round(watching.latency() - plain.latency())
    awake, _ = scanned(plain, np.hstack([np.zeros(ahead, x.dtype), x])[: len(x)])
    assert [c for c, y in enumerate(heard) if y.any()] == list(CALLS)
    assert {len(y) for y in heard} == {len(awake[0])}
    for c, at in CALLS.items():
        call = slice(*(int((each + ahead) * OUT_RATE / RATE) for each in (at, at + LENGTH + 5000)))
        assert np.abs(heard[c][call] - awake[c][call]).max() < 1e-5
        assert [each["awake"] for each in told if each["channel"] == c] == [True, False]


def test_a_disabled_channel_stays_asleep_and_its_power_is_still_known():
    block = bank(wake_db=-45)
    block.set_enabled(3, False)
    heard, _ = scanned(block, band()[:145_000])
    assert [c for c, y in enumerate(heard) if len(y)] == [11, 19, 27]
    assert block.powers()[3] == pytest.approx(20 * np.log10(0.03), abs=0.5)
    assert block.powers()[40] < -70


@pytest.mark.parametrize("keep_pace", [False, True])
def test_a_sleeping_channel_in_a_sum_gives_zeros_or_the_stall_is_named(keep_pace):
    script = f"""
from gnuradio import blocks, gr, polyfir
d = polyfir.design.channel_bank(1e6, 12.5e3, 4e3, 6e3, channels=2)
bank = polyfir.channel_bank_ccc(d, [0, 1e5], keep_pace={keep_pace})
top, both, heard = gr.top_block(), blocks.add_cc(), blocks.vector_sink_c()
bank.set_enabled(1, False)
top.connect(blocks.vector_source_c([1] * 80_000), bank, both, heard)
top.connect((bank, 1), (both, 1))
top.run()
print(sum(abs(each) > 0.9 for each in heard.data()))
"""
    done = python("-c", script)
    assert ("keep_pace" in done.stdout + done.stderr) != keep_pace
    assert (int(done.stdout.split()[-1]) > 900) == keep_pace


@pytest.mark.parametrize(
    ("name", "value"),
    [("wake_db", np.nan), ("wake_db", np.inf), ("hang_ms", -1), ("hang_ms", np.inf)],
)
def test_a_bad_level_or_time_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        bank(**{name: value})


def test_the_shipped_pass_smoothed_has_no_step_of_doppler():
    rate, rows = 48e3, np.loadtxt(ROOT / "examples/satellite_pass.txt")
    # Around the closest approach, where the Doppler changes fastest.
    start = rows[rows[:, 1].argmin(), 0] - 4

    def largest_step(smooth):
        block = polyfir.variable_delay_cc(
            design.variable_delay(),
            max_delay=1024,
            samp_rate=rate,
            center_freq=437e6,
            start_time=start,
            profile=ROOT / "examples/satellite_pass.txt",
            smooth=smooth,
        )
        y = stream(block, np.ones(8 * 48_000, np.complex64))[0][2400:].astype(complex)
        turned = np.unwrap(np.angle(y))[::48]
        return np.abs(np.diff(turned, 2)).max() * 1e3 / (2 * np.pi)

    assert largest_step(True) < 1 < 50 < largest_step(False)


def test_an_offset_adds_to_a_profile_and_does_not_end_it():
    n = np.arange(6000)
    block = polyfir.variable_delay_cc(
        design.variable_delay(),
        samp_rate=1e3,
        profile=[(50, 0.01), (60, 0.03)],
        start_time="profile",
    )
    with Live(block) as live:
        live.send("dly", {"delay_offset": 2.5, "ramp": 1000, "offset": 2000})
        live.feed(tones(n).astype(np.complex64))
    delay = 10 + 0.002 * n + 2.5 * np.clip((n - 2000) / 1000, 0, 1)
    assert np.abs(live.output - tones(n - block.latency() - delay))[100:].max() < 2e-3


def test_a_profile_that_the_stream_misses_is_warned_of_once():
    done = python(
        "-c",
        """
from gnuradio import blocks, gr, polyfir
delay = polyfir.variable_delay_cc(
    polyfir.design.variable_delay(), samp_rate=1e3, profile=[(1.8e9, 0.01), (1.8e9 + 9, 0.02)]
)
top = gr.top_block()
top.connect(blocks.null_source(8), blocks.head(8, 100_000), delay, blocks.null_sink(8))
top.run()
""",
    )
    assert (done.stdout + done.stderr).count("profile") >= 1
    assert (done.stdout + done.stderr).count(":warning:") == 1
