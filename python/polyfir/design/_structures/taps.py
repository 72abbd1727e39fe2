# SPDX-License-Identifier: GPL-3.0-or-later
"""Designs from taps that were made elsewhere."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._base import MAX_ORDER, Array, integer
from .._blueprint import Blueprint
from .._description import Description
from .._description.program import Builder, Mix, Term, term
from .._spec.arguments import make_spec
from .._spec.options import Layout
from .._symmetry import as_taps
from ..linear_phase import classify
from .fft import head_start
from .protocol import too_late


@dataclass(frozen=True)
class Taps(Layout):
    """Taps that were given, and not solved for."""

    order: int
    structure = "direct"

    def __post_init__(self) -> None:
        self._set(order=integer("order", self.order, 0, MAX_ORDER))


def _terms(taps: Array) -> tuple[list[Term], int]:
    """Without the zeros at either end, which would hide a symmetry; and the products needed."""
    used = np.flatnonzero(taps)
    first, last = (used[0], used[-1]) if len(used) else (0, 0)
    core = taps[first : last + 1]
    products = np.count_nonzero(core[: (len(core) + 1) // 2] if classify(core) else core)
    return [term(0, core, delay=first), term(0, [0.0], delay=len(taps) - 1)], int(products)


def blueprint(taps: ArrayLike, samp_rate: float, max_latency: float | None = None) -> Blueprint:
    array = as_taps(taps)
    spec = make_spec("from_taps", samp_rate=samp_rate, max_latency=max_latency)
    symmetry = classify(array)
    latency = symmetry.delay if symmetry else int(np.argmax(np.abs(array)))
    if latency > spec.max_latency:
        raise too_late(spec, latency)
    if max_latency is not None:
        spare = min(spec.max_latency - latency, MAX_ORDER + 1 - len(array))
        zeros = head_start(np.count_nonzero(array), spare)
        array, latency = np.pad(array, (zeros, 0)), latency + zeros
    build = Builder()
    terms, multipliers = _terms(array.real)
    if np.iscomplexobj(array):
        imaginary, more = _terms(array.imag)
        terms.append(term(build.add(Mix(build.fir(*imaginary), 0, 0.25, rotate=True))))
        multipliers += more
    adders = max(np.count_nonzero(array.real) + np.count_nonzero(array.imag) - 1, 0)
    return Blueprint(
        spec,
        Description(build.finish(build.fir(*terms))),
        Taps(len(array) - 1),
        latency,
        multipliers,
        adders,
    )
