# SPDX-License-Identifier: GPL-3.0-or-later
"""A chain of stages that changes the rate, and each stage as a filter between two rates."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from .._base import Array
from .._spectrum import comb, dtft, group_delay
from .program import FarrowStage, Program, Resample

MOST_BINS = 4096
FEWEST_BINS = 16
FLOAT32_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Step:
    """One stage as a continuous filter: a tone at f comes out at every f + k in_rate, weighted
    by the response there, and aliased by out_rate."""

    in_rate: float
    out_rate: float
    #: With gain 1, at `phases` times in_rate.
    taps: Array
    phases: int
    #: Whether straight lines join the taps, which multiplies their response by sinc^2.
    joined: bool = False

    @property
    def tap_rate(self) -> float:
        return self.phases * self.in_rate

    @property
    def seconds(self) -> float:
        """Half its length, which is its delay if its phase is linear."""
        return (len(self.taps) - 1) / 2 / self.tap_rate

    @property
    def whole(self) -> bool:
        """Whether one rate is a multiple of the other."""
        return not self.joined and (
            self.phases == 1 or bool(np.isclose(self.tap_rate, self.out_rate))
        )

    def kept(self, freqs: Array) -> Array:
        """The share of the taps' response that straight lines leave at its own frequency."""
        return np.sinc(freqs / self.tap_rate) ** 2 if self.joined else np.ones(np.shape(freqs))

    def response(self, freqs: Array, delay: float = 0) -> Array:
        return dtft(self.taps, 2 * freqs / self.tap_rate, delay) * self.kept(freqs)

    def gain(self, freqs: Array) -> Array:
        """Real: with the delay taken out or, if the taps are not symmetric, the whole phase."""
        centred = self.response(freqs, (len(self.taps) - 1) / 2)
        skew = np.abs(self.taps - self.taps[::-1]).max() / max(np.abs(self.taps).max(), 1e-30)
        return centred.real if skew < FLOAT32_ROUNDING else np.abs(centred)

    def spread(self, freqs: Array) -> Array:
        """The most that all of a tone's images can amount to, at any instant.

        The output at phase p is the tone times that phase's own response. The mean of those
        is the gain, and what departs from it is the images. Straight lines between phases add
        no departure of their own, but for what they take from the tone.
        """
        rows = np.pad(self.taps, (0, -len(self.taps) % self.phases)).reshape(-1, self.phases)
        turns = -2j * np.pi * freqs[:, None] / self.in_rate
        each = np.exp(turns * np.arange(len(rows))) @ rows
        each *= self.phases * np.exp(turns * np.arange(self.phases) / self.phases)
        mean = each.mean(axis=1)
        return np.abs(each - mean[:, None]).max(axis=1) + np.abs(mean) * (1 - self.kept(freqs))

    def images(self, freqs: Array, spacing: float) -> tuple[Array, Array]:
        """The gains at f + k spacing for each k but 0 within a period of the taps; and the sum
        of all beyond. Since sinc^2 sums to 1 over its periods, that is what `kept` leaves."""
        count = max(round(self.tap_rate / spacing), 1)
        first = -(count // 2)
        gains = comb(self.taps, freqs / self.tap_rate, spacing / self.tap_rate, first, count)
        kept = self.kept(freqs[:, None] + spacing * np.arange(first, first + count))
        return np.delete(gains * kept, -first, axis=1), (gains * (1 - kept)).sum(axis=1)


@dataclass(frozen=True, eq=False)
class Converter:
    #: Resample stages and at most one FarrowStage, each reading the one before.
    chain: Program
    #: The index of the stage that sets the edges.
    sharp: int
    trim_ppm: float = 0
    #: If not 0, channels share the first stage, as an analysis bank of so many bins.
    bins: int = 0

    def steps(self, in_rate: float, offset: float = 0) -> list[Step]:
        """With 1 + `offset` times the nominal outputs."""
        rest = Fraction(*self.chain.ratio)  # What the farrow stage must make up.
        for stage in self.chain.stages:
            if isinstance(stage, Resample):
                rest /= Fraction(stage.up, stage.down)
        steps, rate = [], in_rate
        for stage in self.chain.stages:
            if isinstance(stage, FarrowStage):
                phases, change = stage.phases, float(rest) * (1 + offset)
            else:
                assert isinstance(stage, Resample)
                phases, change = stage.up, stage.up / stage.down
            steps.append(
                Step(
                    rate, rate * change, stage.taps / phases, phases, isinstance(stage, FarrowStage)
                )
            )
            rate *= change
        return steps

    def response(self, in_rate: float, freqs: Array) -> Array:
        """Of the one filter at the higher rate that would give the same output."""
        return np.prod([step.response(freqs) for step in self.steps(in_rate)], axis=0)

    def group_delay(self, in_rate: float, freqs: Array) -> Array:
        """In seconds."""
        steps = self.steps(in_rate)
        each = [group_delay(s.taps, 2 * freqs / s.tap_rate) / s.tap_rate for s in steps]
        return np.sum(each, axis=0)
