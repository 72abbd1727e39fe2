# SPDX-License-Identifier: GPL-3.0-or-later
"""Measuring taps against a target, on a grid that no solver has seen."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import fft

from .._base import Array, decibels
from .._spectrum import dtft
from .target import Band, Target

POINTS_PER_TAP = 64
#: Limits that a design must keep, but that are no part of what was asked.
GUARDS = ("transition peak", "aliases")


@dataclass(frozen=True)
class Check:
    """One line of a spec: the largest deviation that is allowed, and that was found."""

    name: str
    allowed: float
    found: float

    @property
    def ratio(self) -> float:
        return self.found / self.allowed

    def in_db(self, deviation: float) -> float:
        if self.name == "passband ripple":
            return decibels((1 + deviation) / max(1 - deviation, 1e-20))
        return -decibels(deviation) if self.name.endswith("attenuation") else decibels(deviation)

    def __str__(self) -> str:
        achieved = (
            f"achieved {self.in_db(self.found):.5g} dB"
            if self.found or not self.name.endswith("attenuation")
            else "and nothing at all comes through"
        )
        return f"{self.name}: asked {self.in_db(self.allowed):.4g} dB, {achieved}"


def sweeps(taps: Array, delay: float, edges: Array) -> Iterator[tuple[Array, Array]]:
    """Rising frequencies from -1 to 1, with the response there less `delay`.

    Together with their negatives the sweeps hold POINTS_PER_TAP points a tap from 0 to 1.
    Each is one FFT, slightly offset from the last, so memory grows only with the taps.
    """
    size = 2 * fft.next_fast_len(max(len(taps) // 2 + 1, 4096))
    count = math.ceil(POINTS_PER_TAP * len(taps) / size)
    freqs = np.arange(size) * (2 / size) - 1
    undelay = np.exp(1j * np.pi * freqs * delay)
    step = 1 / (size * count)
    nudge = np.exp(-1j * np.pi * step * (np.arange(len(taps)) - delay))
    shifted = taps * np.sqrt(nudge) * (1 - 2 * (np.arange(len(taps)) % 2))
    for index in range(count):
        yield freqs + (index + 0.5) * step, fft.fft(shifted, size) * undelay
        shifted *= nudge
    yield edges, dtft(taps, edges, delay)


def _name(band: Band, target: Target) -> str:
    if band.gain == 0:
        return "stopband attenuation"
    selects = target.sign > 0 and len(target.bands) > 1
    return "passband ripple" if selects or band.curve else "passband error"


def verify(taps: Array, target: Target, delay: float | None) -> tuple[Check, ...]:
    """Compare real taps, in gain and in phase, with the target delayed by `delay` samples.

    With no `delay`, in gain alone.
    """
    checks = {
        _name(band, target): Check(_name(band, target), band.tolerance, 0) for band in target.bands
    }
    peak = 0.0
    for freqs, response in sweeps(taps, delay or 0, target.edges):
        response = np.abs(response) if delay is None else response
        negative = np.searchsorted(freqs, 0)
        halves = (
            (-freqs[:negative][::-1], response[:negative][::-1].conj()),
            (freqs[negative:], response[negative:]),
        )
        for rising, values in halves:
            between = 0
            for band in target.bands:
                first = np.searchsorted(rising, band.low, "right" if band.sloped else "left")
                last = np.searchsorted(rising, band.high, "right")
                peak = max(peak, np.abs(values[between:first]).max(initial=0))
                between = int(last)
                inside = values[first:last]
                if not band.flat:
                    inside = inside / band.scale(rising[first:last])
                error = np.abs(inside - band.gain * (1 if target.sign > 0 else 1j)).max(initial=0)
                name = _name(band, target)
                if not error <= checks[name].found:
                    checks[name] = Check(
                        name, band.tolerance, float(np.nan_to_num(error, nan=1e20))
                    )
            peak = max(peak, np.abs(values[between:]).max(initial=0))
    if target.ceiling < math.inf:
        checks["peak"] = Check("transition peak", target.ceiling, float(peak))
    return tuple(checks.values())


def worst(checks: tuple[Check, ...]) -> float:
    """The worst error over its tolerance. A guard counts only once it is exceeded."""
    return max(
        (check.ratio for check in checks if check.name not in GUARDS or check.ratio > 1),
        default=0.0,
    )
