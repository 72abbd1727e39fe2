# SPDX-License-Identifier: GPL-3.0-or-later
"""Integer input, sleeping channels and the clock bridge."""

import numpy as np
import pmt
import pytest
from conversions import converted
from gnuradio import blocks, gr, polyfir
from gnuradio.polyfir import design, kernel
from support import noise, rx_time, source, tag
from two_clocks import simulate

CENTRES = np.linspace(-400e3, 400e3, 20)
DESIGNS = {
    "whole": lambda: design.resampler(1e6, 20e3),
    "fractional": lambda: design.resampler(1e6, 441e3),
    "shared": lambda: design.channel_bank(1e6, 5e3, 1e3, 2e3, channels=64),
    "shared, fractional": lambda: design.channel_bank(1e6, 4410, 1e3, 2e3, channels=64),
}
every_design = pytest.mark.parametrize("make", DESIGNS.values(), ids=DESIGNS)


def integers(count, dtype):
    limits = np.iinfo(dtype)
    stored = np.random.default_rng(0).integers(limits.min, limits.max, count, dtype, endpoint=True)
    return stored, (stored - (127.5 if limits.min == 0 else 0)) / 2.0 ** (limits.bits - 1)


def in_pieces(running, x, group=1):
    cuts = group * np.cumsum([1, 2, 300, 7, 5000, 33])
    return np.concatenate([running.process(each) for each in np.split(x, cuts)], axis=-1)


@every_design
@pytest.mark.parametrize("iq", [False, True])
@pytest.mark.parametrize("dtype", [np.int16, np.int8, np.uint8])
def test_integers_give_what_floats_would(make, dtype, iq):
    d, (stored, x) = make(), integers(50_000, dtype)
    x = x.view(complex) if iq else x
    for centre in (0, 123e3):
        y = kernel.DownConverter(d, dtype, centre, iq=iq).process(stored)
        assert np.abs(y - converted(d, x, centre)).max() < 1e-5
        again = in_pieces(kernel.DownConverter(d, dtype, centre, iq=iq), stored, 1 + iq)
        assert np.array_equal(y, again)


def test_unsigned_bytes_through_a_retune():
    d, (stored, x) = DESIGNS["whole"](), integers(20_000, np.uint8)
    both = kernel.DownConverter(d, np.uint8, iq=True), kernel.DownConverter(d, np.complex64)
    for centre in (1e4, -3e5, 0):
        for each in both:
            each.set_center_freq(centre)
        assert np.abs(both[0].process(stored) - both[1].process(x.view(complex))).max() < 1e-5


@every_design
def test_a_bank_on_real_input(make):
    d, x = make(), noise(30_000, np.float32)
    centres = [0, 500e3, -500e3, *CENTRES]
    y = kernel.ChannelBank(d, x.dtype, centres).process(x)
    assert np.abs(y - kernel.ChannelBank(d, np.complex64, centres).process(x)).max() < 1e-5
    assert np.array_equal(y, in_pieces(kernel.ChannelBank(d, x.dtype, centres), x))


@pytest.mark.parametrize("iq", [False, True])
@pytest.mark.parametrize(("suffix", "dtype"), [("scc", np.int16), ("bcc", np.int8)])
def test_the_blocks_on_integers(suffix, dtype, iq):
    d, (stored, x) = DESIGNS["whole"](), integers(20_000, dtype)
    wanted = converted(d, x.view(complex) if iq else x, 50e3)
    for name, centre in (("down_converter", 50e3), ("channel_bank", [50e3])):
        feed = blocks.vector_source_s if dtype is np.int16 else blocks.vector_source_b
        values = stored if dtype is np.int16 else stored.view(np.uint8)
        graph, out = gr.top_block(), blocks.vector_sink_c()
        block = getattr(polyfir, f"{name}_{suffix}")(d, centre, iq=iq)
        graph.connect(feed(values.tolist(), False, 1 + iq), block, out)
        graph.run()
        assert np.abs(out.data() - wanted).max() < 1e-5


@pytest.mark.parametrize("flags", ["", "--align --tail"])
@pytest.mark.parametrize(("suffix", "dtype"), [("cs16", np.int16), ("cu8", np.uint8)])
def test_the_command_on_integers(polyfir, suffix, dtype, flags):
    stored, x = integers(40_000, dtype)
    stored.tofile(f"in.{suffix}")
    x.astype(np.float32).tofile("in.cf32")
    for name in (suffix, "cf32"):
        polyfir(
            f"apply in.{name} {name}.cfile --samp-rate 1M --out-rate 20k --center-freq 9k {flags}"
        )
    y, wanted = (np.fromfile(f"{name}.cfile", np.complex64) for name in (suffix, "cf32"))
    assert np.abs(y - wanted).max() < 1e-5


@every_design
@pytest.mark.parametrize("dtype", [np.complex64, np.float32, np.int16])
def test_a_woken_channel_is_as_if_it_had_never_slept(make, dtype):
    d, random, iq = make(), np.random.default_rng(1), dtype is np.int16
    bank, awake = (kernel.ChannelBank(d, dtype, CENTRES, iq=iq) for _ in range(2))
    for turn in range(24):
        if turn == 12:
            for each in (bank, awake):
                each.set_design(d.scaled(2))
        enabled = random.random(len(CENTRES)) < random.choice([0, 0.2, 0.9, 1])
        for channel, flag in enumerate(enabled):
            bank.set_enabled(channel, flag)
        x = noise(2 * random.choice([1, 400, 9000]), dtype, turn)
        assert np.array_equal(bank.process(x), awake.process(x) * enabled[:, None])


def command(offset, channel, **fields):
    return tag(offset, "freq", pmt.to_pmt({"channel": channel, **fields}))


@pytest.mark.parametrize("chunk", [None, 3])
def test_tags_wake_a_channel_with_its_true_time_and_sleepers_hold_nothing_up(chunk):
    d, x = DESIGNS["shared"](), noise(200_000)
    bank = polyfir.channel_bank_ccc(d, [1e3, 2e3, 3e3])
    bank.set_enabled(1, False)
    bank.set_enabled(2, False)
    tags = [rx_time(0, 1000, 0.25), tag(0, "rx_freq", 1e8), tag(20_000, "early")]
    tags += [command(60_001, 1, enabled=True, freq=7e3), command(150_000, 1, enabled=False)]
    graph, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in range(3)]
    graph.connect(source(x, tags), bank)
    for port, each in enumerate(sinks):
        graph.connect((bank, port), each)
    graph.run(chunk or 10**6)
    always, woken, never = (np.array(each.data()) for each in sinks)
    assert np.abs(always - converted(d, x, 1e3)).max() < 1e-5
    assert (len(woken), len(never), len(sinks[2].tags())) == (750 - 301, 0, 0)
    # Its oscillator goes on from the phase that the old centre had reached.
    wanted = converted(d, x, 7e3)[301:750] * np.exp(2j * np.pi * 5e3 * 60_001 / 1e6)
    assert np.abs(woken - wanted).max() < 1e-5
    told = {str(each.key): pmt.to_python(each.value) for each in sinks[1].tags() if not each.offset}
    assert (told["rx_freq"], told["rx_rate"]) == (1e8 + 7e3, 5e3)
    assert sum(told["rx_time"]) == pytest.approx(1000.25 + 301 / 5e3 - d.latency / 1e6, abs=1e-9)
    assert "early" not in {str(each.key) for each in sinks[1].tags()}


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda d: kernel.DownConverter(d, "int16", iq=True).process(np.zeros(3, "i2")), "pairs"),
        (lambda d: kernel.DownConverter(d, "int32"), "dtype must be"),
        (lambda d: kernel.DownConverter(d, "complex64", iq=True), "iq needs"),
        (lambda d: kernel.DownConverter(d, "uint8").process([0.5]), "must hold uint8"),
        (lambda d: polyfir.channel_bank_ccc(d, [0]).set_enabled(1, True), "channel must be"),
        (polyfir.clock_bridge_ccf, "must have a trim_ppm"),
        (lambda _: polyfir.clock_bridge_fff(design.resampler(8, 8, trim_ppm=9), 0), "buffer_ms"),
    ],
)
def test_bad_input_gets_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call(DESIGNS["whole"]())


@pytest.mark.parametrize("bursts", [(0.02, 0.02), (0.007, 0.02), (0.02, 0.001), (0.0137, 0.01)])
@pytest.mark.parametrize("ppm", [-2000, 0, 35, 2000])
def test_the_bridge_locks_within_30_seconds_and_stays(ppm, bursts):
    found = simulate(300, ppm, bursts, drift=20, seed=ppm % 7)
    time, error, level = found.trace.T
    assert found.slips == [] and not found.better_buffer
    assert np.abs(error[time >= 30]).max() < 30 and level[1:].min() > 20


@pytest.mark.parametrize("catches_up", [False, True])
@pytest.mark.parametrize("stalled", [(1, 0), (0, 1), (1, 1)])
def test_after_a_stall_it_slips_once_and_locks_again(stalled, catches_up):
    stalls = [(40, 41, catches_up) if each else None for each in stalled]
    found = simulate(120, 1500, (0.02, 0.01), stalls=stalls)
    time, error, _ = found.trace.T
    assert len(found.slips) <= 1 if all(stalled) else len(found.slips) == 1
    assert all(41 < each < 41.7 for each in found.slips) and not found.better_buffer
    assert np.abs(error[time >= 72]).max() < 30


@pytest.mark.parametrize("ppm", [-1500, 1500])
def test_past_its_trim_it_slips_now_and_then(ppm):
    assert 2 <= len(simulate(300, ppm, (0.01, 0.01), trim=500).slips) <= 8


@pytest.mark.parametrize("bursts", [(0.08, 0.01), (0.01, 0.08)])
def test_a_short_buffer_names_one_that_would_do(bursts):
    better = simulate(10, 100, bursts).better_buffer
    assert better > 0.06 and simulate(100, 100, bursts, buffer=better).slips == []


def test_the_bridge_gives_silence_then_the_signal_and_ends_with_its_input():
    """The buffer is far longer than any pause of the machine's."""
    d, x = design.resampler(8e3, 16e3, trim_ppm=1), noise(12_000, np.float32)
    bridge, out = polyfir.clock_bridge_fff(d, buffer_ms=1000), blocks.vector_sink_f()
    radio, card = blocks.throttle(4, 8e3), blocks.throttle(4, 16e3)
    radio.set_max_noutput_items(80)
    graph = gr.top_block()
    graph.connect(source(x, [tag(9000, "mark")]), radio, bridge, card, out)
    graph.run()
    [mark] = out.tags()
    start = mark.offset - round(18_000 + d.latency)
    y, wanted = np.array(out.data()), converted(d, x)
    assert not y[: max(start, 0)].any() and abs(len(y) - start - len(wanted)) <= 1
    assert np.abs(y[-20_001:-1] - wanted[len(y) - start - 20_001 :][:20_000]).max() < 0.1
