# SPDX-License-Identifier: GPL-3.0-or-later
"""Controlling a delay, against a signal that is known between its samples."""

from decimal import Decimal

import numpy as np
import pmt
import pytest
from gnuradio import polyfir
from gnuradio.polyfir import design, kernel
from hypothesis import given, settings
from hypothesis import strategies as st
from support import Live, found, noise, rx_time, stream, tag, tones

N = np.arange(6000)
X = tones(N).astype(np.complex64)
EPOCH = 1_800_000_000


def block(delay=0.0, max_delay=1024, **options):
    return polyfir.variable_delay_cc(design.variable_delay(), delay, max_delay, **options)


def check(y, delays, turns=0):
    wanted = tones(N - design.variable_delay().latency - delays) * np.exp(2j * np.pi * turns)
    assert np.abs(y - wanted)[delays + 20 < N].max() <= 1e-3


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(st.floats(0, 60), st.sampled_from([0, 1, 7, 300, 2000]), st.integers(1, 1500)),
        min_size=1,
        max_size=4,
    ),
    st.booleans(),
)
def test_glides_follow_their_lines_whatever_the_chunks(moves, analytic):
    d = design.analytic_delay() if analytic else design.variable_delay()
    freqs = (0.11, 0.25, 0.39) if analytic else (0.03, -0.21, 0.39)
    x, delays = tones(N, freqs).astype(np.complex64), np.zeros(len(N))
    outputs = []
    for chunk in (len(N), 13):
        running, now, parts = kernel.VariableDelay(d, np.complex64), 0, []
        delays[:] = 0
        for index, (delay, ramp, wait) in enumerate(moves):
            end = now + wait if index + 1 < len(moves) else len(N)
            running.set_delay(delay, ramp)
            delays[now:] = (
                np.interp(N[now:], [now, now + ramp], [delays[now], delay]) if ramp else delay
            )
            parts += [running.process(x[i : min(i + chunk, end)]) for i in range(now, end, chunk)]
            now = end
        outputs.append(np.concatenate(parts))
    assert outputs[0].tobytes() == outputs[1].tobytes()
    assert np.abs(outputs[0] - tones(N - d.latency - delays, freqs))[100:].max() <= 1e-3


def test_a_glide_at_ten_million_samples():
    d, start, count = design.variable_delay(), 10_000_000.25, 10_100_000
    running = kernel.VariableDelay(d, np.complex64, 2**26)
    running.set_delay(start)
    period = tones(np.arange(100_000)).astype(np.complex64)
    for _ in range(count // len(period)):
        running.process(period)
    running.set_delay(start + 3.5, len(period))
    n = np.arange(len(period))
    assert (
        np.abs(
            running.process(period) - tones(count + n - d.latency - start - 3.5 * n / len(n))
        ).max()
        <= 1e-3
    )


def test_the_analytic_delay_keeps_the_input_as_its_real_part():
    d = design.analytic_delay()
    y, _ = stream(
        polyfir.analytic_delay_fc(d, 2.3), np.cos(1.2 * N).astype(np.float32), out=np.complex64
    )
    assert np.abs(y - np.exp(1.2j * (N - d.latency - 2.3)))[30:].max() <= 2e-3


@pytest.mark.parametrize(
    ("message", "knots"),
    [
        ({"delay": 9, "ramp": 500}, ([1000, 1500], [2, 9])),
        ({"delay": 9.5, "offset": 2500}, ([2499, 2500], [2, 9.5])),
        ({"delay": 9.5, "ramp": 100, "offset": 2500}, ([2500, 2600], [2, 9.5])),
        ({"delay": 9.5, "offset": 10}, ([999, 1000], [2, 9.5])),
        ({"rate": 0.001, "offset": 2000}, ([2000, 6000], [2, 6])),
    ],
    ids=str,
)
def test_commands(message, knots):
    with Live(block(2)) as live:
        live.feed(X[:1000])
        live.send("dly", message)
        live.feed(X[1000:])
    check(live.output, np.interp(N, *knots))


def test_a_timed_command_follows_rx_time_to_the_sample():
    command = pmt.dict_add(
        pmt.to_pmt({"delay": 7.5}),
        pmt.intern("time"),
        pmt.cons(pmt.from_uint64(EPOCH + 1), pmt.from_double(20e-6)),
    )
    with Live(block(2)) as live:
        live.feed(X[:1000], [rx_time(100, EPOCH, 0.99998), tag(100, "rx_rate", 1e8)])
        live.send("dly", command)
        live.feed(X[1000:])
    check(live.output, np.where(N < 4100, 2, 7.5))


def test_a_rate_and_the_delay_input_add():
    wobble = (2 + np.sin(N / 50)).astype(np.float32)
    check(stream(block(5, rate=-5e-4), X, extra=wobble)[0], 5 - 5e-4 * N + wobble)


@pytest.mark.parametrize("how", ["stream", "rate", "profile"])
def test_running_out_of_range_holds_and_warns_once(how, capfd):
    extra = (0.01 * N).astype(np.float32) if how == "stream" else None
    options = {
        "rate": {"rate": 0.01},
        "profile": {"profile": [(0, 0), (60, 0.6)], "samp_rate": 100},
    }.get(how, {})
    y, _ = stream(block(0, 20, **options), X, chunk=100, extra=extra)
    check(y, np.minimum(0.01 * N, 20))
    assert "".join(capfd.readouterr()).count("held at the limit") == 1


@pytest.mark.parametrize("bad", [-0.1, 1024.1, float("nan"), float("inf"), "3", None])
def test_a_setter_refuses_what_is_out_of_range(bad):
    running = block(3)
    for call in (lambda: running.set_delay(bad), lambda: block(bad)):
        with pytest.raises(ValueError, match="delay must be"):
            call()
    assert running.delay() == 3
    assert not polyfir.try_to(running.set_delay, bad)


def test_a_profile_keeps_nanoseconds_and_gives_the_carrier_phase(tmp_path):
    rate, carrier = 1e9, 437e6
    path = tmp_path / "pass.txt"
    path.write_text(f"{EPOCH}.000001000 2e-9\n{EPOCH}.000003001 12e-9\n{EPOCH}.000005 4e-9\n")
    delays = np.interp(N + 3, [1000, 3001, 5000], [2, 12, 4])
    for start in (f"{EPOCH}.000000003", (EPOCH, 3e-9), Decimal(f"{EPOCH}.000000003")):
        y, _ = stream(block(samp_rate=rate, start_time=start, profile=path, center_freq=carrier), X)
        check(y, delays, -carrier * delays / rate)


def test_rx_time_moves_a_profile_from_its_own_sample_on():
    running = block(samp_rate=1000, start_time=EPOCH, profile=[(EPOCH, 0), (EPOCH + 100, 0.1)])
    y, _ = stream(running, X, [rx_time(3000, EPOCH + 50, 0.0)])
    check(y, np.where(N < 3000, N, N + 47000) / 1000)


def test_setting_a_delay_ends_a_profile():
    with Live(block(samp_rate=1000, profile=[(0, 0), (6, 0.006)])) as live:
        live.feed(X[:3000])
        assert live.block.delay() == pytest.approx(3)
        live.block.set_delay(1.5)
        live.feed(X[3000:])
    check(live.output, np.where(N < 3000, N / 1000, 1.5))


def test_a_retuning_tag_travels_on_and_the_key_can_change():
    y, tags = stream(block(tag_key="steer"), noise(100), [tag(10, "dly", 5), tag(20, "steer", 2)])
    latency = design.variable_delay().latency
    assert np.array_equal(y[40:], noise(100)[38 - latency : -2 - latency])
    assert found(tags, "steer") == [(22 + latency, 2)]
