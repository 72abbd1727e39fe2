# SPDX-License-Identifier: GPL-3.0-or-later
"""What was last asked of a block is what it does, whoever asked and however."""

import threading
from concurrent import futures

import numpy as np
import pmt
import pytest
from gnuradio import filter as stock
from gnuradio import polyfir
from gnuradio.polyfir import design
from rows import C, every_block, every_delay
from support import PATIENCE, SHARP, Live, found, noise, python, rx_time, stream, tag, wait_until


@every_block
def test_a_slider_that_keeps_moving_is_followed(row):
    """Each design is overtaken before it is finished, and must still be applied."""
    block, designs = row.block(row.design()), [row.other(), row.design(), row.other()]
    started, release = ([threading.Event() for _ in designs] for _ in range(2))

    def slow(index):
        started[index].set()
        release[index].wait(PATIENCE)
        return designs[index]

    asked = [block.redesign(slow, 0)]
    for index in range(2):
        assert started[index].wait(PATIENCE)
        asked.append(block.redesign(slow, index + 1))
        release[index].set()
        assert started[index + 1].wait(PATIENCE)
        assert asked[index].done() and block.design().spec == designs[index].spec
    release[2].set()
    assert asked[2].result(PATIENCE) is block.design()


def test_equal_requests_are_solved_once():
    block = polyfir.filter_ccf(design.lowpass(48e3, 1e3, 2e3))
    asked = [block.redesign(design.lowpass, 48e3, 1021, 1100) for _ in range(5)]
    assert len(set(asked)) == 1
    assert asked[0].result(PATIENCE).spec["pass_edge"] == 1021


def test_a_repeated_spec_message_retunes_once():
    with Live(polyfir.filter_ccf(design.lowpass(2, 0.4, 0.5))) as live:
        while live.block.design().spec["stop_edge"] != 0.4031:
            live.send("spec", {"stop_edge": 0.4031})
            live.feed(noise(100))
        for _ in range(5):
            live.send("spec", {"stop_edge": 0.4031})
            live.feed(noise(5000))
    assert len(found(live.tags, "polyfir_retune")) == 1


@pytest.mark.parametrize("fixed", [False, True])
def test_a_spec_message_keeps_the_options(fixed):
    d = design.lowpass(2, 0.4, 0.42, structure="masking")
    with Live(polyfir.filter_ccf(d, latency=d.latency + 60 if fixed else None)) as live:
        live.send("spec", {"atten_db": 61})
        wait_until(lambda: live.block.design().spec["atten_db"] == 61)
    assert live.block.design().structure == "masking"


def test_a_spec_message_keeps_method_and_strict():
    with Live(
        polyfir.filter_ccf(design.lowpass(2, 0.1, 0.2, structure=design.Direct(8), strict=False))
    ) as live:
        live.send("spec", {"atten_db": 61})
        wait_until(lambda: live.block.design().spec["atten_db"] == 61)
    assert live.block.design().order == 8
    with Live(polyfir.filter_ccf(design.fractional_delay(0.3, method="least_squares"))) as live:
        live.send("spec", {"fraction": 0.4})
        wait_until(lambda: live.block.design().spec["fraction"] == 0.4)
    assert np.array_equal(
        live.block.design().taps, design.fractional_delay(0.4, method="least_squares").taps
    )


@pytest.mark.parametrize("converts", [False, True])
def test_a_bad_centre_during_a_solve(converts):
    designer, rates = (design.resampler, (1e6, 1e5)) if converts else (design.lowpass, (1e6,))
    block = (polyfir.down_converter_ccc if converts else polyfir.filter_ccc)(
        designer(*rates, 1e4, 2e4)
    )
    block.set_center_freq(1e5)
    future = block.redesign(designer, *rates, 1.031e4, 2e4)
    with pytest.raises(ValueError, match="center_freq"):
        block.set_center_freq(9e9)
    assert future.result(PATIENCE).spec["pass_edge"] == 1.031e4
    assert block.center_freq() == 1e5
    assert converts or block.design().center_freq == 1e5


def test_a_centre_that_rises_with_the_rate_waits_for_its_design():
    block = polyfir.down_converter_ccc(design.resampler(1e6, 1e5), 4e5)
    future = block.redesign(design.resampler, 4.01e6, 4.01e5)
    block.set_center_freq(1.6e6)
    future.result(PATIENCE)
    assert block.center_freq() == 1.6e6


def test_a_fixed_latency_plans_an_auto_design_within_it():
    d = design.lowpass(*SHARP)
    block = polyfir.filter_ccf(d, latency=1400)
    assert d.latency > 1400 >= block.design().latency
    assert block.latency() == 1400 and block.design().meets_spec
    assert not futures.wait([block.redesign(design.lowpass, *SHARP[:4], 59)], PATIENCE).not_done
    assert block.design().spec["atten_db"] == 59


@every_delay
def test_a_named_pair_sets_what_it_names(row):
    def output(*messages):
        with row.live(row.block(row.design())) as live:
            for message in messages:
                live.send(
                    "dly",
                    pmt.cons(pmt.intern(message[0]), pmt.to_pmt(message[1]))
                    if isinstance(message, tuple)
                    else message,
                )
            live.feed(row.noise(2000))
        return live.output.tobytes()

    assert output(("rate", 1e-3)) == output({"rate": 1e-3}) != output()
    assert output(("phase", 1.57)) == output({"phase": 1.57})
    assert output(("ramp", 480), 9.0) == output({"delay": 9.0, "ramp": 480}) != output(9.0)
    assert output(("any_variable", 9.0)) == output(9.0)


def test_60000_timed_commands():
    x = noise(60_000)
    delays = np.random.default_rng(0).integers(0, 50, len(x))
    commands = [
        tag(0, "dly", {"delay": int(delays[n]), "offset": int(n)})
        for n in np.random.default_rng(1).permutation(len(x))
    ]
    block = polyfir.variable_delay_cc(design.variable_delay())
    n = np.arange(100, len(x))
    assert np.array_equal(
        stream(block, x, commands)[0][100:], x[n - block.latency() - delays[100:]]
    )


@every_block
def test_a_given_rate_outranks_a_stale_tag(row, capfd):
    d = row.design()
    rate = row.rate(d)
    block = row.block(d, **({} if d.samp_rate > 2 else {"samp_rate": rate}))
    stale = [each for n in (11, 50) for each in (rx_time(n, 5, 0.25), tag(n, "rx_rate", 10 * rate))]
    _, tags = row.stream(block, row.noise(100 + row.inputs_to_flush(d)), stale)
    assert [value for _, value in found(tags, "rx_rate")] == pytest.approx(
        [rate * row.up / row.down] * 2
    )
    offset, (seconds, fraction) = found(tags, "rx_time")[0]
    shown = (offset * row.down - row.lag(d)) / row.up
    assert seconds - 5 + fraction == pytest.approx(0.25 + (shown - 11) / rate, abs=1e-12)
    assert "".join(capfd.readouterr()).count("an rx_rate tag says") == 1


def test_a_profile_behind_a_stock_decimator():
    delay = polyfir.variable_delay_cc(
        design.variable_delay(), max_delay=2000, samp_rate=48e3, profile=[(0, 0.002)]
    )
    y, _ = stream(
        [stock.fir_filter_ccf(10, [1]), delay],
        np.eye(1, 20000, dtype=C)[0],
        [tag(0, "rx_rate", 480e3)],
    )
    assert np.argmax(np.abs(y)) == 96 + delay.latency()


def test_a_rate_from_a_tag_serves_the_setters():
    with Live(polyfir.variable_delay_cc(design.variable_delay())) as live:
        live.feed(np.zeros(100, C), [tag(0, "rx_rate", 48e3)])
        live.block.set_profile([(0, 0.002)])
        live.block.set_center_freq(125)
        live.feed(np.eye(1, 200, dtype=C)[0])
    assert live.output[100 + 96 + live.block.latency()] == pytest.approx(-1j, abs=1e-5)


def test_a_profile_that_includes_the_latency():
    block = polyfir.variable_delay_cc(
        design.variable_delay(), samp_rate=48e3, profile=[(0, 0.002)], subtract_latency=True
    )
    assert np.argmax(np.abs(stream(block, np.eye(1, 200, dtype=C)[0])[0])) == 96


def test_rx_freq_says_where_a_decimated_channel_lies():
    block = polyfir.filter_ccc(design.lowpass(2.4e6, 10e3, 15e3).shifted(200e3), 50)
    carrier = np.exp(2j * np.pi * 200e3 / 2.4e6 * np.arange(20000)).astype(C)
    y, tags = stream(block, carrier, [tag(0, "rx_freq", 145.3e6)])
    [(_, centre)] = found(tags, "rx_freq")
    assert centre + np.angle(y[-1] / y[-2]) / (2 * np.pi) * 48e3 == pytest.approx(145.5e6, abs=1)


@pytest.mark.parametrize(
    "call",
    ["lowpass(2, .4, .400006)", "lowpass(2, .001, .002, structure=Blockwise(101, 9001, 5))"],
)
def test_a_huge_request_ends_within_a_gigabyte(call):
    code = f"""
import resource
from gnuradio.polyfir.design import *
try:
    assert {call}.meets_spec
except ValueError as error:
    assert "internal" not in str(error)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
    assert int(python("-c", code).stdout) < 1 << 20


def test_a_quantised_design_counts_its_own_multipliers():
    d = design.lowpass(2, 0.025, 0.05, structure="spline").quantized()
    taps = np.trim_zeros(d.integer_taps)
    assert d.multipliers == np.count_nonzero(taps[: (len(taps) + 1) // 2]) > 100
