# SPDX-License-Identifier: GPL-3.0-or-later
"""Fits the constants of design/_description/costs.py to the kernels on this machine."""

import inspect
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any
from unittest import mock

import numpy as np
from gnuradio.polyfir import design
from gnuradio.polyfir.design import Design
from gnuradio.polyfir.design._description import Description, costs
from gnuradio.polyfir.design._description.converter import Converter
from gnuradio.polyfir.design._description.program import (
    Builder,
    FarrowStage,
    Mix,
    Program,
    Recursive,
    Resample,
    Stage,
    term,
)
from gnuradio.polyfir.design._design import blueprint_of, design_of
from gnuradio.polyfir.design._structures import cost
from gnuradio.polyfir.design._structures.polynomial.spline import running_sums
from scipy import optimize

from .timing import converter, ours, race, table

#: These are facts of the kernels, or show only among hundreds of channels.
FIXED = ("YARDSTICK", "CACHED_VECTORS", "LONGEST_PLAIN", "SHORTEST_BLOCK", "BIN", "LONE_BIN")
#: Those of the search's formulas. `./run bench methods` shows whether the others choose well.
CONSTANTS = sorted(set(re.findall(r"costs\.([A-Z_]+)", inspect.getsource(cost))) - set(FIXED))
#: A runner; how many of the model's units it does for each eight inputs; and the model.
Case = tuple[Any, float, Callable[[], float]]


def _twice(add: Callable[[Builder, int], int]) -> Design:
    """Two in a row, so that moving samples in and out counts for less."""
    build = Builder()
    description = Description(build.finish(add(build, add(build, 0))))
    return design_of(replace(blueprint_of(design.from_taps([1])), description=description))


def _stage(stage: Stage, build: Builder, node: int) -> int:
    return build.add(replace(stage, source=node))  # type: ignore[call-arg]


def _fir(order: int, stride: int, delay: int, build: Builder, node: int) -> int:
    return build.fir(term(node, np.hamming(order + 1) / order, stride, delay))


def _sums(powers: tuple[int, ...], build: Builder, node: int) -> int:
    for doubling, power in enumerate(powers):
        node = running_sums(build, node, 2, 1 << doubling, power)
    return node


def _full_rate_cases() -> Iterator[tuple[Callable[[Builder, int], int], Callable[[], float]]]:
    for stride in (1, 2, 3, 4, 8, 12, 21, 32, 96, 256, 768):
        for order in (6, 14, 30, 60, 120):
            yield partial(_fir, order, stride, 0), partial(cost.fir, order, stride)
    for powers in [
        (2,) * 3,
        (4,) * 3,
        (6,) * 3,
        (2, 2, 2, 4, 4),
        (4,) * 5,
        (2,) * 7,
        (2, 2, 2, 3, 3, 5, 5, 5, 5),
    ]:
        yield partial(_sums, powers), partial(cost.doubling_sums, powers)
    for order, joints, degree in [
        (224, 4, 2),
        (224, 8, 2),
        (928, 5, 3),
        (928, 10, 3),
        (928, 5, 5),
        (9000, 5, 3),
        (60000, 5, 3),
    ]:
        places = tuple(range(0, order // 2, order // 2 // joints))[:joints]
        stage = Recursive(0, 0, 1, order, 1, 8 * order, places, np.zeros((joints, degree + 1)))
        yield partial(_stage, stage), partial(cost.recursive, joints, degree, order)
    for block in 128 << np.arange(7):
        yield partial(_fir, 9 * block // 4, 1, block), partial(cost.spectral, block)
    yield partial(_stage, Mix(0, 0.1, 0)), lambda: costs.MIX


def _alone(stage: Stage, ratio: tuple[int, int], tuned: bool = False, bins: int = 0) -> Any:
    stages = (stage, Resample(1, 1, 1, np.ones(1))) if bins else (stage,)
    chain = Converter(Program(stages, (len(stages),), ratio), len(stages) - 1, 0, bins)
    d = replace(blueprint_of(design.resampler(1e6, 1e5)), description=Description(converter=chain))
    return converter(design_of(d), "down" if tuned else "resampler", [123e3 * tuned])


def _rate_cases() -> Iterator[Case]:
    for factor, sums in product((2, 3, 4, 5, 8, 10, 16, 25, 64), (3, 5, 8, 22)):
        taps = np.hamming(sums * (factor - 1) + 1) if sums < 22 else np.hamming(sums * factor)
        for tuned in (False, True):
            yield (
                _alone(Resample(0, 1, factor, taps), (1, factor), tuned),
                1,
                partial(cost.decimator, factor, len(taps) / factor, tuned),
            )
        yield (
            _alone(Resample(0, factor, 1, taps), (factor, 1)),
            factor,
            partial(cost.interpolator, factor, len(taps) / factor),
        )
    for factor, each in product((1, 2, 3, 4, 6), (11, 25, 61)):
        taps = np.hamming(each * factor | 1)
        yield (
            _alone(Resample(0, 1, factor, taps, True), (1, factor)),
            1 / factor,
            partial(cost.folded, len(taps), factor),
        )
        yield (
            _alone(Resample(0, factor, 1, taps, True), (factor, 1)),
            1,
            partial(cost.folded, len(taps), factor, True),
        )
    for (up, down), each in product([(4, 5), (24, 25), (147, 160), (441, 500)], (4, 7, 12, 20)):
        yield (
            _alone(Resample(0, up, down, np.hamming(each * up)), (up, down)),
            up / down,
            partial(cost.polyphase, each, up, False),
        )
    for phases, each in product((32, 128, 512), (4, 7, 12, 20)):
        stage = FarrowStage(0, phases, np.bartlett((each - 1) * phases + 1))
        yield _alone(stage, (9973, 10007)), 1, partial(cost.polyphase, each, phases, True)
    for bins, hop, each in [
        (32, 16, 6),
        (64, 25, 8),
        (128, 100, 16),
        (256, 100, 4),
        (512, 200, 5),
        (1024, 200, 2),
        (2048, 200, 1),
    ]:
        stage = Resample(0, 1, hop, np.hamming(each * bins - 1))
        yield _alone(stage, (1, hop), True, bins), 1, partial(cost.analysis, bins, hop, each * bins)


def main() -> None:
    cases = [(ours(_twice(add)), 2, model) for add, model in _full_rate_cases()] + list(
        _rate_cases()
    )
    # Against one fixed filter in every race, so that changes in the machine's pace cancel.
    yardstick = ours(_twice(partial(_fir, 120, 8, 0)))
    measured = [
        np.divide(*race([yardstick, runner], rounds=9)) * 2 * costs.YARDSTICK / units
        for runner, units, _ in cases
    ]

    def misfit(values: list[float]) -> list[float]:
        with mock.patch.multiple(costs, **dict(zip(CONSTANTS, values, strict=True))):
            return [
                np.log(model() / cycles)
                for (*_, model), cycles in zip(cases, measured, strict=True)
            ]

    present = [getattr(costs, name) for name in CONSTANTS]
    fitted = optimize.least_squares(
        misfit, present, bounds=(0.1, np.inf), loss="soft_l1", f_scale=0.2
    ).x
    rows = [
        (name, old, f"{new:.3g}") for name, old, new in zip(CONSTANTS, present, fitted, strict=True)
    ]
    errors = (f"{np.median(np.abs(misfit(values))):.0%}" for values in (present, fitted))
    table("Cost model", ["constant", "present", "fitted"], [*rows, ("median error", *errors)])
