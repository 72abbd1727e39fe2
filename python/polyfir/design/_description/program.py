# SPDX-License-Identifier: GPL-3.0-or-later
"""Programs: the plain descriptions that the kernels run. See docs/design-files.md.

Node 0 is the input, and stage i writes node i + 1.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from .._base import Array
from .._spectrum import half_length, mirrored
from .precise import Precise


@dataclass(frozen=True, eq=False)
class Term:
    """The sum over k of taps[k] * source[n - delay - k * stride]."""

    source: int
    delay: int
    stride: int
    taps: Array

    @property
    def reach(self) -> int:
        return self.delay + self.stride * (len(self.taps) - 1)


def term(source: int, taps: ArrayLike = (1.0,), stride: int = 1, delay: int = 0) -> Term:
    return Term(int(source), int(delay), int(stride), np.array(taps, float))


@dataclass(frozen=True, eq=False)
class Fir:
    terms: tuple[Term, ...]


@dataclass(frozen=True, eq=False)
class Recursive:
    """A piecewise-polynomial response in z^stride, mirrored with `sign` about order / 2.

    From joints[j] on it gains jumps[j] @ B(t), t = n - joints[j] + 1/2, where B_0 = 1,
    B_2m = B_(2m-2) (t^2 - (m - 1/2)^2) / (2m (2m - 1)) and B_(2m+1) = B_2m t / (2m + 1).
    """

    source: int
    delay: int
    stride: int
    order: int
    sign: int
    refresh: int
    joints: tuple[int, ...]
    jumps: Array

    @property
    def reach(self) -> int:
        return self.delay + self.stride * self.order

    def as_term(self) -> Term:
        """The taps that the kernel's accumulators make of the jumps."""
        above = Precise(np.zeros((self.order + 1) // 2 + 1))
        for level in reversed(range(self.jumps.shape[1])):
            drive = np.zeros_like(above.high)
            np.add.at(drive, list(self.joints), self.jumps[:, level])
            total = (above + Precise(drive)).running_sum()
            above = total + -above + Precise(-drive / 2) if level % 2 else total
        half = above.rounded()[: half_length(self.order, self.sign)]
        return Term(self.source, self.delay, self.stride, mirrored(half, self.order, self.sign))


@dataclass(frozen=True)
class Mix:
    """The source times cos(a), or exp(ja) if `rotate`; a = 2 pi (frequency * n + phase)."""

    source: int
    frequency: float
    phase: float
    rotate: bool = False

    @property
    def reach(self) -> int:
        return 0


@dataclass(frozen=True)
class RunningSums:
    """The mean of two samples `stride` apart, `count` times over: ((1 + z^-stride) / 2)^count."""

    source: int
    stride: int
    count: int

    @property
    def reach(self) -> int:
        return self.stride * self.count

    def as_term(self) -> Term:
        taps = [math.comb(self.count, k) / 2**self.count for k in range(self.count + 1)]
        return term(self.source, taps, self.stride)


@dataclass(frozen=True)
class Difference:
    """source[n] - source[n - 1]. The kernel carries its rounding errors on, so none is at DC."""

    source: int

    @property
    def reach(self) -> int:
        return 1

    def as_term(self) -> Term:
        return term(self.source, [1, -1])


@dataclass(frozen=True, eq=False)
class Resample:
    """y[m] = the sum over k of taps[m * down - k * up] * source[k]: up, filter, down."""

    source: int
    up: int
    down: int
    taps: Array
    #: Whether to run a whole factor as plain filters, with their symmetry folded.
    folded: bool = False

    @property
    def reach(self) -> int:
        return (len(self.taps) - 1) // self.up


@dataclass(frozen=True, eq=False)
class FarrowStage:
    """y[m] = the sum over k of h(t(m) - k) * source[k], where h(i / phases) = taps[i], with
    straight lines between. The times t(m) are those that give the program its ratio."""

    source: int
    phases: int
    taps: Array

    @property
    def reach(self) -> int:
        return len(self.taps) // self.phases


Stage = Fir | Recursive | Mix | RunningSums | Difference | Resample | FarrowStage
#: Of `up`, `down` and `phases`.
MOST_PHASES = 4096
#: Of a program's ratio, whose terms a 128-bit clock multiplies by sample counts.
LARGEST_TERM = 2**56
#: Beyond this many, the binomial taps are no longer exact in float32.
MOST_SUMS = 24


def reads(
    stage: Stage,
) -> tuple[Term | Recursive | Mix | RunningSums | Difference | Resample | FarrowStage, ...]:
    return stage.terms if isinstance(stage, Fir) else (stage,)


@dataclass(frozen=True, eq=False)
class Program:
    stages: tuple[Stage, ...]
    outputs: tuple[int, ...]
    #: Outputs, and the inputs that make them.
    ratio: tuple[int, int] = (1, 1)

    @cached_property
    def time_invariant(self) -> "Program":
        """Of a filter that goes down in rate and up again: the same, without its aliases.

        By the noble identities, a stage at 1 / step of the rate is that stage in z^step.
        """
        if not any(isinstance(stage, Resample) for stage in self.stages):
            return self
        steps, build = [1], Builder()
        for stage in self.stages:
            step = steps[reads(stage)[0].source]
            if isinstance(stage, Resample):
                if step % stage.up:
                    raise ValueError("a filter may not run above its input's rate")
                step //= stage.up
                build.fir(term(stage.source, stage.taps / stage.up, step))
                step *= stage.down
            else:
                build.add(stretched(stage, step, lambda node: node))
            steps.append(step)
        return build.finish(*self.outputs)

    @property
    def depths(self) -> list[int]:
        """The order of the response at each node."""
        depths = [0]
        for stage in self.time_invariant.stages:
            depths.append(max(depths[read.source] + read.reach for read in reads(stage)))
        return depths

    @property
    def order(self) -> int:
        return max(self.depths)

    def rounded(self) -> "Program":
        """With the float32 taps that the kernels use, so that verifying it verifies them."""

        def single(taps: Array) -> Array:
            return taps.astype(np.float32).astype(float)

        def one(stage: Stage) -> Stage:
            if isinstance(stage, Fir):
                return Fir(tuple(replace(t, taps=single(t.taps)) for t in stage.terms))
            if isinstance(stage, Resample | FarrowStage):
                return replace(stage, taps=single(stage.taps))
            return stage

        return replace(self, stages=tuple(map(one, self.stages)))

    def impulse_response(self) -> Array:
        """Of the first output."""
        if self.time_invariant is not self:
            return self.time_invariant.impulse_response()
        last_read = {read.source: i for i, stage in enumerate(self.stages) for read in reads(stage)}
        nodes = {0: np.ones(1)}
        for index, stage in enumerate(self.stages):
            nodes[index + 1] = _run(stage, nodes)
            for node in [
                n for n in nodes if last_read.get(n, 0) <= index and n not in self.outputs
            ]:
                del nodes[node]
        response = nodes[self.outputs[0]]
        return np.pad(response, (0, self.order + 1 - len(response)))


def _run(stage: Stage, nodes: dict[int, Array]) -> Array:
    if isinstance(stage, Mix):
        signal = nodes[stage.source]
        cycles = (stage.frequency * np.arange(len(signal)) + stage.phase) % 1
        phasor = np.exp(2j * np.pi * cycles)
        phasor = np.where(cycles % 0.25 == 0, phasor.round(), phasor)
        return signal * (phasor if stage.rotate else phasor.real)
    if isinstance(stage, Resample | FarrowStage):
        raise ValueError("a change of rate has no one impulse response")
    terms = stage.terms if isinstance(stage, Fir) else (stage.as_term(),)
    length = max(len(nodes[t.source]) + t.reach for t in terms)
    total = np.zeros(length, np.result_type(*{nodes[t.source].dtype for t in terms}))
    for t in terms:
        _add_convolution(total[t.delay :], nodes[t.source], t)
    return total


def _add_convolution(total: Array, signal: Array, by: Term) -> None:
    span = by.reach - by.delay + 1
    samples = np.flatnonzero(signal)
    if len(samples) <= 2:
        for n in samples:
            total[n : n + span : by.stride] += signal[n] * by.taps
    elif len(by.taps) <= 64:
        for k, tap in enumerate(by.taps):
            total[k * by.stride : k * by.stride + len(signal)] += tap * signal
    else:
        taps = np.zeros(span)
        taps[:: by.stride] = by.taps
        length = len(signal) + span - 1
        size = fft.next_fast_len(length)
        product = fft.ifft(fft.fft(signal, size) * fft.fft(taps, size))[:length]
        total[:length] += product if np.iscomplexobj(signal) else product.real


def stretched(stage: Stage, stride: int, node: Callable[[int], int]) -> Stage:
    """`stage` in z^stride, reading node(source) for each of its sources."""
    if isinstance(stage, Fir):
        return Fir(
            tuple(
                term(node(t.source), t.taps, t.stride * stride, t.delay * stride)
                for t in stage.terms
            )
        )
    stage = replace(stage, source=node(stage.source))
    if isinstance(stage, Recursive):
        return replace(
            stage,
            delay=stage.delay * stride,
            stride=stage.stride * stride,
            refresh=stage.refresh * stride,
        )
    if isinstance(stage, RunningSums):
        return replace(stage, stride=stage.stride * stride)
    if isinstance(stage, Mix):
        return replace(stage, frequency=stage.frequency / stride)
    if stride > 1:
        raise ValueError("a difference, or a change of rate, cannot be stretched")
    return stage


def _at_nyquist(program: Program, gain: float) -> Program:
    """gain H(-z), for a chain that goes down in rate and up: each tap takes the sign of its age."""
    stages: list[Stage] = []
    step = 1  # Inputs from one sample of the latest node to the next.
    for stage in program.stages:
        scale = gain if stage is program.stages[-1] else 1
        if isinstance(stage, Resample):
            step //= stage.up
            stages.append(
                replace(
                    stage, taps=scale * stage.taps * (-1.0) ** (step * np.arange(len(stage.taps)))
                )
            )
            step *= stage.down
        else:
            assert isinstance(stage, Fir)
            [only] = stage.terms
            ages = step * (only.delay + only.stride * np.arange(len(only.taps)))
            stages.append(Fir((replace(only, taps=scale * only.taps * (-1.0) ** ages),)))
    return replace(program, stages=tuple(stages))


class Builder:
    """Collects stages. Each method returns the node that holds its result."""

    def __init__(self) -> None:
        self._stages: list[Stage] = []

    def add(self, stage: Stage) -> int:
        self._stages.append(stage)
        return len(self._stages)

    @property
    def latest(self) -> Stage:
        return self._stages[-1]

    def fir(self, *terms: Term) -> int:
        return self.add(Fir(terms))

    def plus(self, node: int, *terms: Term, gain: float = 1) -> int:
        """`gain` times the latest node, which nothing else reads, plus terms on earlier ones."""
        last = self._stages[-1]
        if node != len(self._stages) or not isinstance(last, Fir):
            return self.fir(term(node, [gain]), *terms)
        scaled = (replace(t, taps=gain * t.taps) for t in last.terms)
        self._stages[-1] = Fir((*scaled, *terms))
        return node

    def run(self, program: Program, source: int, stride: int = 1) -> int:
        """Apply `program`, in z^stride, to `source`."""
        first = len(self._stages)

        def node(index: int) -> int:
            return first + index if index else source

        for stage in program.stages:
            self.add(stretched(stage, stride, node))
        return node(program.outputs[0])

    def modulate(self, program: Program, frequency: float, phase: float, gain: float = 1) -> int:
        """Apply `program`'s taps times gain * cos(2 pi (frequency * n + phase)) to the input."""
        if frequency == 0.5 and program.time_invariant is not program:
            return self.run(_at_nyquist(program, gain * math.cos(2 * math.pi * phase)), 0)
        branches = []
        # At Nyquist the sine branch is zero.
        for lag in (0.0,) if frequency == 0.5 else (0.0, -0.25):
            filtered = self.run(program, self.add(Mix(0, frequency, lag)))
            branches.append(self.add(Mix(filtered, frequency, (phase + lag) % 1)))
        return self.fir(*(term(branch, [gain]) for branch in branches))

    def finish(self, *outputs: int) -> Program:
        return Program(tuple(self._stages), outputs)


def fir_program(*terms: Term) -> Program:
    return Program((Fir(terms),), (1,))
