# SPDX-License-Identifier: GPL-3.0-or-later
"""Blockwise piecewise-polynomial filters: equal blocks, each a polynomial.

T. Saramäki and S. K. Mitra's structure, as in Publications I and IV of R. Lehto's thesis.
Its integer form, in _description/integer_taps.py, runs exactly on wrapping accumulators.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ..._base import MAX_DEGREE, MAX_ORDER, Array, DesignError, Unsuited, integer
from ..._solvers.minimax import Minimax
from ..._spec.options import Layout
from ..._spec.target import Target
from ..._spectrum import half_length
from .. import cost
from ..narrowband import Narrowband, estimate_through_prototype, through_prototype
from ..selective import Realization, Selective
from .pieces import Pieces
from .slicewise import MOST_SLICES, check_narrow, piece_count, shrink_factor, usual_degree


@dataclass(frozen=True)
class Blockwise(Layout):
    """`blocks` polynomials of `degree`, each `length` taps long.

    Args:
        blocks: From 1 to 128.
        length: In taps.
        degree: From 0 to 5.

    Raises:
        ValueError: If a field is out of range.
    """

    blocks: int
    length: int
    degree: int
    structure = "blockwise"

    def __post_init__(self) -> None:
        blocks = integer("blocks", self.blocks, 1, 2 * MOST_SLICES)
        degree = integer("degree", self.degree, 0, MAX_DEGREE)
        length = integer("length", self.length, max(degree + 1, 2), (MAX_ORDER + 1) // blocks)
        self._set(blocks=blocks, length=length, degree=degree)

    @property
    def filter_order(self) -> int:
        return self.blocks * self.length - 1

    def _pieces(self, sign: int) -> Pieces:
        end = half_length(self.filter_order, sign)
        joints = (*range(0, end, self.length), end)
        return Pieces(self.filter_order, sign, self.degree, joints, self.blocks % 2 == 1)

    def _fit(self, target: Target, hints: Array | None = None) -> Realization:
        pieces = self._pieces(target.sign)
        basis = pieces.basis()
        unknowns = Minimax(target, self.filter_order, basis.shape[1], hints).solve(basis)
        adders = (self.degree + 1) * (self.blocks + 2)
        return Realization(self, pieces.lower(unknowns, target), basis.shape[1], adders)

    def _solve(self, target: Target) -> Realization:
        return through_prototype(self._fit)(target)


def _check(target: Target) -> None:
    if len(target.bands) == 1:
        raise Unsuited("a Hilbert transformer needs pieces that shorten towards its centre")
    check_narrow(target)


def _degree(target: Target) -> int:
    """The usual one, or a lower one where 64-bit integers could not hold that closely enough."""
    for degree in range(usual_degree(target), 1, -1):
        count = piece_count(target, degree)
        largest = (target.plain_order / count / 4) ** degree  # Of the highest integer polynomial.
        if (
            largest < 0.1 * target.tightest * target.bands[1].low * 2**45
            and count < 0.8 * MOST_SLICES
        ):
            return degree
    return usual_degree(target)


def _trials(target: Target, degree: int, odd_only: bool, thorough: bool) -> Iterator[Blockwise]:
    """In rising number of blocks. With odd counts and lengths the latency is whole."""
    first = max(math.floor(1.5 * piece_count(target, degree)), 1) | odd_only
    for more, blocks in enumerate(range(first, min(2 * first + 24, 2 * MOST_SLICES), 1 + odd_only)):
        stretches = [1 + k / 50 for k in range(16)] if thorough else [1.04, 1.12]
        lengths = {
            round(target.plain_order * s / blocks) | odd_only
            for s in (*stretches, 1.2 + 0.1 * more)
        }
        yield from (
            Blockwise(blocks, length, degree)
            for length in sorted(lengths)
            if length > max(degree, 1)
        )


def _search(target: Target, thorough: bool) -> Realization:
    form = Narrowband.of(target)
    _check(form.prototype)
    odd_only = form.even or not thorough
    factor = shrink_factor(form.prototype, 600)
    small = form.prototype.widened(factor).tightened(0.97) if factor > 1 else form.prototype
    best: tuple[int, Blockwise, Array] | None = None
    for degree in range(MAX_DEGREE, 0, -1) if thorough else [_degree(form.prototype)]:
        for trial in _trials(small, degree, odd_only, thorough):
            basis = trial._pieces(small.sign).basis()
            if best and basis.shape[1] >= best[0]:
                break
            solver = Minimax(small, trial.filter_order, basis.shape[1])
            if solver.refine(basis, give_up=1)[1] <= 1:
                best = basis.shape[1], trial, solver.points / factor
                break
    if best is None:
        raise DesignError("no number of blocks met the spec")
    _, found, hints = best
    layout = Blockwise(found.blocks, round(found.length * factor) | odd_only, found.degree)
    return form.lift(layout._fit(form.prototype, hints))


def _estimate(target: Target) -> float:
    _check(target)
    degree = _degree(target)
    return cost.recursive(piece_count(target, degree) + 2, degree, target.plain_order)


STRUCTURE = Selective(
    "blockwise",
    (Blockwise,),
    fit=Blockwise._solve,
    estimate=estimate_through_prototype(_estimate),
    fastest=lambda target: _search(target, thorough=False),
    fewest=lambda target: _search(target, thorough=True),
    count=None,  # A slicewise layout can always do as well.
)
