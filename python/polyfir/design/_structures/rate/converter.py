# SPDX-License-Identifier: GPL-3.0-or-later
"""Resamplers, converters and channel banks: choosing a chain, and making its stages."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..._base import MAX_ORDER, Array, DesignError, report
from ..._blueprint import Blueprint
from ..._description import Description, costs
from ..._description.converter import Converter
from ..._description.leakage import Back, Edges, Front, aliased
from ..._description.program import LARGEST_TERM, FarrowStage, Program, Resample, Stage
from ..._spec.arguments import CONVERSIONS, Spec
from ..._spec.options import Layout, Options
from ..._spec.target import ARITHMETIC_ERROR
from ..protocol import Structure
from . import bsplines, sharp
from .bank import Bank, banks
from .chains import FEWEST_STOP_EDGES, Chain, Chains, Fractional
from .ladder import Rung
from .sharp import Goal

#: The share of each tolerance that a search aims at: the next, if verification finds a miss.
AIMS = (0.98, 0.85, 0.6, 0.3)
#: The sharp stage keeps at least this share of the stopband's tolerance.
LEAST_ROOM = 0.2
#: In samples at the lower rate: the longest period of a ratio whose images are told from tones.
LONGEST_QUICK_BEAT = 200
#: So many of the fastest chains are solved at each aim; and of each form, for the least latency.
MOST_TRIES, MOST_QUICK_TRIES = 3, 16
#: In nepers: a droop whose undoing takes none of the stopband's room.
GENTLE_DROOP = 0.7
#: A chain's estimated latency is seldom more than the first this many times too long. The search
#: for the least latency allows for the second.
ESTIMATE_SLACK, WIDEST_SLACK = 1.08, 1.15
#: With minimum phase, the linear stages may make the latency this many times the least.
PROMPT = 1.3
#: In complex samples, with AVX2.
SHORTEST_VECTOR = 4
#: A rate such as 2.048e6 / 48 is a float's rounding away from a ratio with terms up to this.
SIMPLE_TERM, ROUNDING = 10**6, 2**-51


@dataclass(frozen=True)
class Stages(Layout):
    """A converter's stages, in words."""

    stages: tuple[str, ...]
    structure = "converter"

    def __post_init__(self) -> None:
        self._set(stages=tuple(map(str, self.stages)))

    def __str__(self) -> str:
        return f"{len(self.stages)} stage{'s' * (len(self.stages) > 1)}" + "".join(
            f"\n    {stage}" for stage in self.stages
        )


@dataclass(frozen=True)
class _Plan:
    bank: Bank | None
    chain: Chain
    cost: float
    seconds: float


def _as_typed(rate: float) -> Fraction:
    """The shortest decimal that gives this float."""
    return Fraction(repr(rate))


def _rates(spec: Spec) -> tuple[Fraction, Fraction]:
    """As typed, unless their ratio is a simple one but for rounding, or is beyond the clock's."""
    in_rate, out_rate = (_as_typed(spec.arguments[name]) for name in ("in_rate", "out_rate"))
    fall = min(out_rate / in_rate, in_rate / out_rate)
    simple = fall.limit_denominator(SIMPLE_TERM)
    fall = simple if abs(simple / fall - 1) < ROUNDING else fall.limit_denominator(LARGEST_TERM)
    return in_rate, in_rate / fall if out_rate > in_rate else in_rate * fall


def _goal(spec: Spec, aim: float, b_splines: bool = False) -> Goal:
    assert spec.target
    passband, stopband = spec.target.tightened(aim, ARITHMETIC_ERROR).bands
    given = spec.arguments
    trim = given.get("trim_ppm", 0) * 1e-6
    in_rate, out_rate = _rates(spec)
    ripple, leak = passband.tolerance, stopband.tolerance
    # An image may then fall so near its tone that the two look like one whose gain wanders.
    if trim or min((out_rate / in_rate).as_integer_ratio()) > LONGEST_QUICK_BEAT:
        leak = min(leak, ripple / 4)
        ripple -= 2 * leak
    edges = given["pass_edge"], given["stop_edge"]
    return Goal(out_rate, *edges, ripple, leak, trim, spec.minimum_phase, b_splines)


def _plans(spec: Spec, goal: Goal) -> Iterator[_Plan]:
    in_rate, channels = _rates(spec)[0], spec.arguments.get("channels", 1)
    for chain in Chains(goal, in_rate, tuned=in_rate > goal.out_rate):
        yield _Plan(None, chain, channels * chain.cost, chain.seconds)
    for bank in banks(goal, in_rate) if channels > 1 else ():
        rate = float(in_rate)
        for chain in Chains(goal, in_rate / bank.hop, tuned=False):
            lone = bool(chain.fractional or chain.up > 1 or chain.back.rungs)
            each = chain.cost + (costs.BIN + lone * costs.LONE_BIN) * rate / bank.hop
            yield _Plan(
                bank,
                chain,
                rate * bank.cost + channels * each,
                chain.seconds + bank.order / 2 / rate,
            )


def _fractional_stage(source: int, part: Fractional) -> tuple[Stage, str]:
    up, down, sums = part.ratio.numerator, part.ratio.denominator, len(part.zeros)
    if part.phases:
        taps = bsplines.sampled(part.phases / (float(part.ratio) if part.first else 1), part.zeros)
        return FarrowStage(
            source, part.phases, part.phases * taps
        ), f"Farrow, {sums} sums on {part.phases} phases"
    taps = bsplines.taps(down if part.first else up, part.zeros)
    return Resample(source, up, down, up * taps), f"polyphase, {sums} sums on {up} phases"


def _name(rung: Rung, taps: Array) -> str:
    return f"B-spline, {len(rung.zeros)} sums" if rung.zeros else f"multiband, {len(taps)} taps"


def _stages(plan: _Plan) -> tuple[list[Stage], list[str], int]:
    """With a stand-in for the sharp stage; their names; and its index."""
    chain = plan.chain
    made: list[tuple[Stage, str]] = []
    if bank := plan.bank:
        taps = bank.prototype()
        made.append(
            (Resample(0, 1, bank.hop, taps), f"shared bank of {bank.bins} bins, {len(taps)} taps")
        )
    for rung in chain.front.rungs:
        taps = rung.taps()
        # One sample later, the windows on the input end on whole vectors, which load faster.
        padded = np.pad(taps, int(not (made or rung.zeros or rung.factor % SHORTEST_VECTOR)))
        made.append((Resample(len(made), 1, rung.factor, padded), _name(rung, taps)))
    if chain.fractional and chain.fractional.first:
        made.append(_fractional_stage(len(made), chain.fractional))
    index = len(made)
    made.append((Resample(index, chain.up, chain.down, np.ones(1), chain.folded), "lowpass"))
    if chain.fractional and not chain.fractional.first:
        made.append(_fractional_stage(len(made), chain.fractional))
    for rung in reversed(chain.back.rungs):
        taps = rung.factor * rung.taps()
        made.append((Resample(len(made), rung.factor, 1, taps), _name(rung, taps)))
    return [stage for stage, _ in made], [name for _, name in made], index


def _sharp_taps(goal: Goal, converter: Converter, in_rate: float) -> Array:
    """Fitted to the room that the other stages leave."""
    steps = converter.steps(in_rate)
    step, edges = steps[converter.sharp], Edges(goal.pass_edge, goal.stop_edge)
    front = Front(steps[: converter.sharp], edges, step.in_rate, converter.bins)
    back = Back(steps[converter.sharp + 1 :], edges, step.out_rate)
    nyquist = step.tap_rate / 2

    def entering(freqs: Array) -> Array:
        return aliased(freqs * nyquist, step.in_rate)

    def leaving(freqs: Array) -> Array:
        return aliased(freqs * nyquist, step.out_rate)

    def droop(freqs: Array) -> Array:
        return front.main(entering(freqs)) * back.main(leaving(freqs))

    def passes(freqs: Array) -> Array:
        here = entering(freqs)
        return np.maximum(front.main(here), front.aliases(here)) * back.total(leaving(freqs))

    band = np.linspace(0, goal.pass_edge, 64)
    taken = (back.spurs(band) / back.main(band)).max() / goal.leak * (step.phases > 1)
    room = 1 - taken if back.coherent else math.sqrt(max(1 - taken**2, 0))
    grid = np.linspace(0, step.in_rate / 2, 4096)
    later = bsplines.rolloff(np.interp(grid, [goal.pass_edge, goal.stop_edge], [0, 1]))
    later = later / np.maximum(front.main(grid), sharp.LEAST_GAIN)
    room -= front.scattered(grid, later) / goal.leak

    def leak(freqs: Array) -> Array:
        """A tone's images share the room. All are in the stopband if the tone itself is."""
        images = np.maximum(step.phases - (entering(freqs) < goal.stop_edge * (1 - 1e-9)), 1)
        each = max(room, LEAST_ROOM) * goal.leak / (images if back.coherent else np.sqrt(images))
        return each / np.maximum(passes(freqs), sharp.LEAST_GAIN)

    after_trim = any(each.joined for each in steps[: converter.sharp])
    own = goal.within_trim() if after_trim else goal
    assert own
    band_edges = own.pass_edge / nyquist, own.stop_edge / nyquist
    lowpass = sharp.Lowpass(band_edges, goal.ripple - 1.02 * front.wander, leak, droop)
    return lowpass.of_minimum_phase() if goal.minimum_phase else lowpass.shortest()


def _build(spec: Spec, goal: Goal, plan: _Plan) -> Blueprint:
    in_rate, out_rate = _rates(spec)
    ratio = out_rate / in_rate
    stages, names, index = _stages(plan)

    def converter() -> Converter:
        program = Program(tuple(stages), (len(stages),), (ratio.numerator, ratio.denominator))
        return Converter(
            program.rounded(),
            index,
            spec.arguments.get("trim_ppm", 0),
            plan.bank.bins if plan.bank else 0,
        )

    chain = plan.chain
    taps = _sharp_taps(replace(goal, ripple=goal.ripple - chain.drift), converter(), float(in_rate))
    stages[index] = Resample(index, chain.up, chain.down, chain.up * taps, chain.folded)
    names[index] += f", {len(taps)} taps" + " of minimum phase" * goal.minimum_phase
    made, high = converter(), float(max(in_rate, out_rate))
    steps = made.steps(float(in_rate))
    sums = [
        len(step.taps) / step.phases * step.out_rate * (1 + step.joined) / high for step in steps
    ]
    products = sum(sums) - chain.folded * sums[index] / 2
    words = (
        f"{step.in_rate:.10g} to {step.out_rate:.10g} Hz: {name}"
        for step, name in zip(steps, names, strict=True)
    )
    # Rounding takes off what summing floats has added to a whole or half number.
    latency = float(f"{sum(step.seconds for step in steps) * high:.14g}")
    if goal.minimum_phase:
        [seconds] = made.group_delay(float(in_rate), np.array([goal.pass_edge / 2]))
        latency = max(round(seconds * high, 3), 0)
    return Blueprint(
        spec,
        Description(converter=made),
        Stages(tuple(words)),
        latency,
        math.ceil(products),
        math.ceil(sum(sums)),
    )


def _attempts(spec: Spec, goal: Goal, plans: Iterable[_Plan]) -> Iterator[Blueprint]:
    for plan in plans:
        report(f"trying a chain of {len(_stages(plan)[0])} stages")
        with suppress(DesignError):
            yield _build(spec, goal, plan)


def _fastest_first(plans: list[_Plan], seconds: float) -> list[_Plan]:
    """The fastest that look quick enough; and in case those miss, one with each kind of room."""
    fitting = sorted(
        (plan for plan in plans if plan.seconds <= seconds * ESTIMATE_SLACK),
        key=lambda plan: plan.cost,
    )
    rest = fitting[MOST_TRIES:]
    quick = [plan for plan in rest if plan.seconds * ESTIMATE_SLACK <= seconds < math.inf]
    gentle = [plan for plan in rest if plan.chain.droop <= GENTLE_DROOP]
    return [*fitting[:MOST_TRIES], *quick[:1], *gentle[:1]]


def _fastest(spec: Spec, max_latency: float, b_splines: bool) -> list[Blueprint]:
    """All that were solved. If any suits, it is the last."""
    found: list[Blueprint] = []
    seconds = max_latency / float(max(_rates(spec)))
    for aim in AIMS:
        goal = _goal(spec, aim, b_splines)
        plans = list(_plans(spec, goal))
        if goal.minimum_phase and plans:
            seconds = min(seconds, PROMPT * min(plan.seconds for plan in plans))
        for each in _attempts(spec, goal, _fastest_first(plans, seconds)):
            found.append(each)
            if each.meets_spec and each.latency <= max_latency:
                return found
            if not each.meets_spec and each.error < 1 / aim + 0.2 and aim != AIMS[-1]:
                break  # Aiming lower costs less than another chain would.
        if any(each.meets_spec for each in found):
            break
    return found


def _quickest(spec: Spec, b_splines: bool) -> list[Blueprint]:
    """Candidates for the least latency. They do not depend on the limit that was asked for, so
    the least that an error names can then be had.

    Any limit is served by the fastest few chains within it. So those are the ones tried here,
    quickest first, until the estimates show that none that is left can do better. Chains of one
    form tend to miss the spec together, so each form has its own tries.
    """
    found = _fastest(spec, math.inf, b_splines)
    goal, high_rate = _goal(spec, AIMS[0], b_splines), float(max(_rates(spec)))
    costs: dict[bool | None, list[float]] = defaultdict(list)
    tries: Counter[bool | None] = Counter()
    for plan in sorted(_plans(spec, goal), key=lambda plan: (plan.seconds, plan.cost)):
        least = min((each.latency for each in found if each.meets_spec), default=math.inf)
        if plan.seconds * high_rate > least * WIDEST_SLACK:
            break
        form = plan.chain.fractional.first if plan.chain.fractional else None
        rivals = sum(cost <= plan.cost for cost in costs[form])
        if rivals < MOST_TRIES and tries[form] < MOST_QUICK_TRIES:
            found += _attempts(spec, goal, [plan])
            tries[form] += 1
        costs[form].append(plan.cost)
    return found


def _search(spec: Spec) -> Blueprint:
    def suits(each: Blueprint) -> bool:
        return each.meets_spec and each.latency <= spec.max_latency

    found = _fastest(spec, spec.max_latency, b_splines=False)
    if not any(map(suits, found)):
        found += _fastest(spec, spec.max_latency, b_splines=True)
    if spec.max_latency < math.inf and not any(map(suits, found)):
        found = _quickest(spec, b_splines=False) + _quickest(spec, b_splines=True) or found
    if not found:
        raise DesignError(
            f"no chain of stages of up to {MAX_ORDER} taps reached this spec; "
            "widen the transition band or lower the attenuation"
        )
    return min(found, key=lambda each: (not suits(each), max(each.error, 1), each.latency))


class _Converter(Structure):
    name = Stages.structure
    layouts = ()
    responses = CONVERSIONS
    phases = ("linear", "minimum")
    layout_advice = search_advice = "Widen the transition band, lower the attenuation"

    def check(self, spec: Spec, options: Options) -> None:
        goal = _goal(spec, AIMS[0])
        order = sharp.order_of(goal, 1.4 * FEWEST_STOP_EDGES * goal.stop_edge, 2)
        if order > 0.9 * (most := goal.most_order):
            raise DesignError(
                f"this spec needs a stage of about {order:.3g} taps, and the limit is {most}; "
                f"make the transition band {1.2 * order / most:.3g} times wider"
            )

    def search(self, spec: Spec, options: Options) -> Blueprint:
        return _search(spec)

    def solve(self, spec: Spec, layout: Layout, options: Options) -> Blueprint:
        raise DesignError("a converter's stages are always searched for")


STRUCTURE = _Converter()
