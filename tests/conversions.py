# SPDX-License-Identifier: GPL-3.0-or-later
"""What a converter should give: from its file's equations in float64, and from its spec alone."""

import json
import math
from fractions import Fraction

import numpy as np
from gnuradio.polyfir import kernel
from gnuradio.polyfir.design._design import blueprint_of
from gnuradio.polyfir.design._store import file
from scipy import signal


def ratio_of(d):
    return Fraction(repr(d.spec["out_rate"])) / Fraction(repr(d.spec["in_rate"]))


def phasor(cycles, count, first=0):
    return np.exp(
        2j
        * np.pi
        * (cycles * np.arange(first, first + count, dtype=np.longdouble) % 1).astype(float)
    )


def _farrow(stage, x, ratio):
    taps, phases = np.array(stage["taps"]), stage["phases"]
    times = np.arange(math.ceil(len(x) * ratio)) * ratio.denominator
    whole, fraction = times // ratio.numerator, times % ratio.numerator / ratio.numerator
    span = len(taps) // phases + 1
    padded = np.pad(x, (span, 0))
    return sum(
        np.interp((fraction + k) * phases, np.arange(len(taps)), taps, right=0)
        * padded[whole - k + span]
        for k in range(span)
    )


def converted(d, x, down=0, up=0, in_bins=True):
    """`x` tuned down by `down` Hz, through the chain of docs/design-files.md, and tuned up."""
    converter = json.loads(file.dumps(blueprint_of(d)))["description"]["converter"]
    stages, ratio = converter["chain"]["stages"], ratio_of(d)
    rest = ratio / math.prod(Fraction(each.get("up", 1), each.get("down", 1)) for each in stages)
    y = x.astype(np.result_type(x, float))
    if down:
        y = y * phasor(-down / d.samp_rate, len(x))
    for index, stage in enumerate(stages):
        taps = np.array(stage["taps"])
        if index == 0 and down and in_bins and (bins := converter["bins"]):
            off_centre = round(down / d.samp_rate * bins) / bins - down / d.samp_rate
            taps = taps * phasor(off_centre, len(taps), -(len(taps) // 2))
        if stage["op"] == "farrow":
            y = _farrow(stage, y, rest)
        else:
            count = -(-len(y) * stage["up"] // stage["down"])
            y = signal.upfirdn(taps, np.append(y, [0, 0]), stage["up"], stage["down"])[:count]
    y = y[: math.ceil(len(x) * ratio)]
    return y * phasor(up / d.spec["out_rate"], len(y)) if up else y


def tone_errors(d, freq, running=None, centre=0, outputs=300):
    """For a tone `freq` from the centre: the gain's error, and the rms of all else that comes out.

    It knows only the spec's rule for time.
    """
    in_rate, out_rate = d.spec["in_rate"], d.spec["out_rate"]
    seconds = d.latency / max(in_rate, out_rate)
    count = math.ceil(2 * seconds * in_rate + max(outputs * in_rate / out_rate, 40)) + 2
    running = running or kernel.Resampler(d, np.complex64)
    y = running.process(phasor((freq + centre) / in_rate, count).astype(np.complex64)).ravel()
    first = math.ceil(2 * seconds * out_rate) + 1
    y = y[first:].astype(complex)
    if abs(freq) > d.spec["pass_edge"]:
        return 0, np.sqrt(np.mean(np.abs(y) ** 2))
    wanted = phasor(freq / out_rate, len(y), first) * np.exp(-2j * np.pi * freq * seconds)
    gain = np.mean(y * wanted.conj())
    return abs(gain - 1), np.sqrt(np.mean(np.abs(y - gain * wanted) ** 2))


def worst_error(d, random, make=lambda: None, centre=0, tones=6):
    """Over its tolerance, for tones at the edges, at random, and where aliases are nearest."""
    spec = d.spec
    passband, stopband, nyquist = spec["pass_edge"], spec["stop_edge"], spec["in_rate"] / 2
    freqs = [passband, -passband, *random.uniform(-passband, passband, tones // 2)]
    if stopband <= nyquist:
        rates = [float(each.split()[2]) for each in d.layout.stages]
        near = [rate + sign * random.uniform(0, stopband) for rate in rates for sign in (1, -1)]
        spread = np.exp(random.uniform(math.log(stopband), math.log(nyquist), tones))
        freqs += [
            each
            for each in (stopband, -stopband, *near, *spread)
            if stopband <= abs(each) <= nyquist
        ]
    errors = np.array([tone_errors(d, freq, make(), centre) for freq in freqs]).max(axis=0)
    return max(
        errors[0] / math.tanh(spec["ripple_db"] * math.log(10) / 40),
        errors[1] * 10 ** (spec["atten_db"] / 20),
    )
