# SPDX-License-Identifier: GPL-3.0-or-later
"""Fits the constants of design/_structures/cost.py to the kernels on this machine."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from unittest import mock

import numpy as np
from gnuradio.polyfir import design
from gnuradio.polyfir.design import Design
from gnuradio.polyfir.design._description import Description
from gnuradio.polyfir.design._description.program import Builder, Mix, Recursive, Stage, term
from gnuradio.polyfir.design._design import blueprint_of, design_of
from gnuradio.polyfir.design._structures import cost
from gnuradio.polyfir.design._structures.polynomial.spline import running_sums
from scipy import optimize

from .timing import ours, race, table

CONSTANTS = [name for name in vars(cost) if name.isupper() and not name.startswith("_")]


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


def _cases() -> Iterator[tuple[Callable[[Builder, int], int], Callable[[], float]]]:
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
    yield partial(_stage, Mix(0, 0.1, 0)), lambda: cost.MIX


def main() -> None:
    cases = list(_cases())
    # Against one fixed filter in every race, so that changes in the machine's pace cancel.
    yardstick = ours(_twice(partial(_fir, 120, 8, 0)))
    measured = [
        np.divide(*race([yardstick, ours(_twice(add))], rounds=9)) * cost.YARDSTICK
        for add, _ in cases
    ]
    free = [name for name in CONSTANTS if name != "YARDSTICK"]

    def misfit(values: list[float]) -> list[float]:
        with mock.patch.multiple(cost, **dict(zip(free, values, strict=True))):
            return [
                np.log(model() / cycles) for (_, model), cycles in zip(cases, measured, strict=True)
            ]

    present = [getattr(cost, name) for name in free]
    fitted = optimize.least_squares(
        misfit, present, bounds=(0.1, np.inf), loss="soft_l1", f_scale=0.2
    ).x
    rows = [(name, old, f"{new:.3g}") for name, old, new in zip(free, present, fitted, strict=True)]
    errors = (f"{np.median(np.abs(misfit(values))):.0%}" for values in (present, fitted))
    table("Cost model", ["constant", "present", "fitted"], [*rows, ("median error", *errors)])
