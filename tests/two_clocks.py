# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio and a sound card on simulated time, with the clock bridge's control law between."""

from dataclasses import dataclass, field

import numpy as np
from gnuradio.polyfir import _native

RATE = 48_000
JITTER = 2e-3


@dataclass
class Outcome:
    slips: list = field(default_factory=list)  #: The time of each.
    #: Once a second: the time, the trim less the true offset in ppm, and the least level in ms.
    trace: list = field(default_factory=list)
    better_buffer: float = 0


def _times(random, seconds, burst, excess, stall):
    """When each burst is seen. `excess` gives the clock's error at a time."""
    nominal = np.arange(1, seconds / burst) * burst
    times = np.cumsum(burst / (1 + excess(nominal))) + random.uniform(0, burst)
    start, end, catches_up = stall or (0, 0, True)
    late = (times > start) & (times < end)
    times = np.where(late, end, times) if catches_up else times[~late]
    return np.maximum.accumulate(times + random.uniform(0, JITTER, len(times)))


def simulate(seconds, ppm, bursts, drift=0, stalls=(None, None), buffer=0.06, trim=2500, seed=0):
    """The sink is `ppm` faster, give or take `drift` over an hour. A stall is a start, an end, and
    whether its bursts then come all at once."""

    def offset(t):
        return (ppm + drift * np.sin(2 * np.pi * t / 3600)) * 1e-6

    random, sizes = np.random.default_rng(seed), [round(each * RATE) for each in bursts]
    source = _times(random, seconds, sizes[0] / RATE, np.zeros_like, stalls[0])
    sink = _times(random, seconds, sizes[1] / RATE, offset, stalls[1])
    times = np.concatenate([source, sink])
    order = np.argsort(times, kind="stable")
    order = order[times[order] < min(source[-1], sink[-1])]
    servo, outcome = _native.clock_servo(RATE, RATE, buffer, trim), Outcome()
    phase, room, least, due = 0.0, 0, np.inf, 1
    for now, from_source in zip(times[order].tolist(), (order < len(source)).tolist(), strict=True):
        if from_source:
            whole, phase = divmod(phase + sizes[0] * (1 + servo.ppm() * 1e-6), 1)
            servo.arrived(now, sizes[0], int(whole))
            continue
        _, play, silence, slip = servo.take(now, room := room + sizes[1])
        room, least = room - play - silence, min(least, servo.level())
        if slip is not None:
            outcome.slips.append(now)
        if now >= due:
            outcome.trace.append((now, servo.ppm() - offset(now) * 1e6, least / RATE * 1e3))
            least, due = np.inf, now // 1 + 1
    outcome.trace, outcome.better_buffer = np.array(outcome.trace), servo.better_buffer()
    return outcome
