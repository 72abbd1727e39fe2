# SPDX-License-Identifier: GPL-3.0-or-later
"""All that is known of a finished design. `Design` is its public face."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ._base import Array, DesignError, decibels, whole_if_it_is
from ._description import Description, leakage
from ._spec.arguments import Spec
from ._spec.options import Layout, Options
from ._spec.pulse import against_ideal, verify_pulse
from ._spec.verification import Check, verify, worst
from ._spectrum import dtft, group_delay

#: Two halves of a response that differ by less than this, of its peak, differ only by rounding.
MIRROR_ROUNDING = 1e-9
#: Real products, and sums, for each real sample in the two mixers that shift a response.
SHIFT_MULTIPLIERS, SHIFT_ADDERS = 4, 2
#: The first promise allows 1e-5 of the input's peak, of which float32 arithmetic needs the rest.
ALIASES_ALLOWED = 8.5e-6


def _frozen(array: Array) -> Array:
    array.setflags(write=False)
    return array


@dataclass(frozen=True, eq=False)
class Blueprint:
    spec: Spec
    description: Description
    layout: Layout
    latency: float
    multipliers: int
    adders: int
    center_freq: float | None = None
    options: Options = field(default_factory=Options)
    #: What `scaled` has put on top of the description, which is verified without it.
    gain: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "latency", whole_if_it_is(self.latency))

    def but(self, **changes: object) -> "Blueprint":
        """With changes that leave the description alone, and so need no second verification."""
        changed = replace(self, **changes)  # type: ignore[arg-type]
        vars(changed).update({k: v for k, v in vars(self).items() if k in ("checks", "real_taps")})
        return changed

    def shifted(self, center_freq: float) -> "Blueprint":
        first_shift = self.center_freq is None
        return self.but(
            center_freq=center_freq,
            multipliers=self.multipliers + first_shift * SHIFT_MULTIPLIERS,
            adders=self.adders + first_shift * SHIFT_ADDERS,
        )

    @property
    def factor(self) -> float:
        """The gain, as a number."""
        return 1.0 if self.gain is None else self.gain

    def verified_as(self, checks: tuple[Check, ...]) -> "Blueprint":
        """Take the figures of an earlier verification."""
        vars(self)["checks"] = checks
        return self

    @cached_property
    def order(self) -> int:
        if (converter := self.description.converter) and self.spec.minimum_phase:
            steps = converter.steps(self.spec.samp_rate)
            return math.ceil(2 * sum(step.seconds for step in steps) * self._high_rate)
        if converter:
            return math.ceil(2 * self.latency)
        part = self.description.filter or self.description.farrow
        assert part
        return part.order

    @cached_property
    def integer_taps(self) -> Array:
        if self.description.fixed_point is None:
            raise AttributeError("only the result of quantized() has integer taps")
        return _frozen(self.description.fixed_point.taps(self.order))

    @cached_property
    def real_taps(self) -> Array:
        """The impulse response before any shift or gain."""
        if self.description.fixed_point:  # Integer taps hold the gain.
            return self.integer_taps / 2.0**self.description.fixed_point.shift / (self.factor or 1)
        if self.description.converter:
            raise AttributeError("a rate converter has response(freqs) in place of taps")
        if self.description.filter is None:
            raise AttributeError("a variable delay has taps_at(fraction) in place of taps")
        taps = self.description.filter.impulse_response()
        if self.spec.target:
            image = self.spec.target.sign * taps[::-1]
            if np.abs(taps - image).max() < MIRROR_ROUNDING * np.abs(taps).max():
                taps = (taps + image) / 2
        return taps

    @cached_property
    def taps(self) -> Array:
        """h[n] exp(2j pi center_freq (n - latency) / samp_rate)."""
        taps = self.real_taps * self.factor
        if self.description.fixed_point:
            taps = self.integer_taps / 2.0**self.description.fixed_point.shift
        if self.center_freq is not None:
            cycles = self.center_freq / self.spec.samp_rate * (np.arange(len(taps)) - self.latency)
            taps = taps * np.exp(2j * np.pi * cycles)
        return _frozen(taps)

    def taps_for(self, fraction: float) -> Array:
        """A variable delay's taps at `fraction`, or any other design's only ones."""
        farrow = self.description.farrow
        return farrow.taps_at(fraction) if farrow else self.taps

    def response(self, freqs: Array, fraction: float = 0.5) -> Array:
        """At a flat array of frequencies in the spec's unit."""
        if converter := self.description.converter:
            return self.factor * converter.response(self.spec.samp_rate, freqs)
        return dtft(self.taps_for(fraction), freqs * 2 / self.spec.samp_rate)

    @property
    def _high_rate(self) -> float:
        return float(max(self.spec.samp_rate, self.spec.arguments.get("out_rate", 0)))

    def group_delay(self, freqs: Array) -> Array:
        """In the samples of `latency`, at frequencies in the spec's unit, before any shift."""
        if converter := self.description.converter:
            return converter.group_delay(self.spec.samp_rate, freqs) * self._high_rate
        return group_delay(self.real_taps, freqs * 2 / self.spec.samp_rate)

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        target = self.spec.target
        if target is None or (self.gain == 0 and self.description.fixed_point):
            return ()
        if self.description.farrow:
            return self.description.farrow.verify(target.bands[0])
        if converter := self.description.converter:
            edges = leakage.Edges(
                self.spec.arguments["pass_edge"], self.spec.arguments["stop_edge"]
            )
            return leakage.verify(converter, self.spec.samp_rate, edges, target)
        if self.spec.response == "root_nyquist":
            given = self.spec.arguments
            return verify_pulse(self.real_taps, target, given["sps"], given["isi_db"])
        delay = None if self.spec.minimum_phase else self.latency + self.description.fraction
        checks = verify(self.real_taps, target, delay)
        if not (aliases := self.description.aliases):
            return checks
        # A tone's aliases are no larger than that bound, so it is added to every band's error.
        checks = tuple(replace(check, found=check.found + aliases) for check in checks)
        return (*checks, Check("aliases", ALIASES_ALLOWED, aliases))

    @property
    def error(self) -> float:
        return worst(self.checks)

    @property
    def meets_spec(self) -> bool:
        return self.error <= 1

    def accepted(self, strict: bool, advice: str) -> "Blueprint":
        """This, unless it misses its spec and that is not allowed."""
        if strict and not self.meets_spec:
            misses = "; ".join(str(check) for check in self.checks if not check.ratio <= 1)
            raise DesignError(
                f"{self.layout} misses the spec, "
                f"with an error {self.error:.4g} times the tolerance "
                f"({misses}). {advice}, or pass strict=False to take it as it is"
            )
        return self

    def _remarks(self) -> Iterator[str]:
        """What matters to the user, and is no part of the spec."""
        given = self.spec.arguments
        if self.spec.response == "root_nyquist":
            found = decibels(against_ideal(self.real_taps, given["sps"], given["rolloff"]))
            yield f"interference against an ideal root-raised cosine: {found:.1f} dB"
        if self.spec.minimum_phase and self.spec.target:
            band = self.spec.target.passband
            freqs = np.array([(band.low + band.high) / 2, band.low, band.high])
            middle, *edges = self.group_delay(freqs * self.spec.samp_rate / 2)
            yield f"group delay: {middle:.1f} samples in mid-passband, {max(edges):.1f} at its edge"

    def latency_as_time(self) -> str:
        """In brackets, if the design knows its rate."""
        given = self.spec.arguments
        rate = max(self.spec.samp_rate, given.get("in_rate", 0), given.get("out_rate", 0))
        knows_rate = rate > 2 and self.spec.response != "root_nyquist"
        return f" ({1e3 * self.latency / rate:.4g} ms)" if knows_rate else ""

    def report(self) -> str:
        moved = "" if self.center_freq is None else f", shifted to {self.center_freq:.10g}"
        scaled = "" if self.gain is None else f", times {self.gain:.10g}"
        lines = [
            f"{self.spec}{moved}{scaled}",
            f"structure: {self.layout.structure}, {self.layout}",
            f"order {self.order}, latency {self.latency:.10g} samples{self.latency_as_time()}, "
            f"{self.multipliers} multipliers, {self.adders} adders",
            *map(str, self.checks),
            *self._remarks(),
        ]
        if self.checks:
            verdict = "meets the spec" if self.meets_spec else "MISSES the spec"
            lines.append(f"{verdict}: worst error {self.error:.3f} of its tolerance")
        return "\n  ".join(lines)
