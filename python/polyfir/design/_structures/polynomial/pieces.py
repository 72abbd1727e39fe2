# SPDX-License-Identifier: GPL-3.0-or-later
"""Piecewise-polynomial impulse responses: their basis, and their recursive form."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import Legendre, Polynomial, legendre

from ..._base import MAX_DEGREE, Array, DesignError
from ..._description.program import Builder, Program, Recursive, Term, term
from ..._spec.target import Target
from ..._spectrum import half_length, mirrored

#: Samples that a short filter may go unrefreshed, within the fourth promise.
LONGEST_REFRESH = 32768
#: Taps times unknowns. Solving takes about 32 bytes for each.
LARGEST_BASIS = 26_000_000


def _error_budget(target: Target) -> float:
    """What rounding in the accumulators may add to a unit signal, at the very worst."""
    return min(max(8e-4 * target.tightest, 5e-8), 2e-6)


@lru_cache(maxsize=512)
def _small_legendre(length: int, degree: int) -> Array:
    return _legendre(length, degree)


def _legendre(length: int, degree: int) -> Array:
    return legendre.legvander((2 * np.arange(length) + 1) / length - 1, min(degree, length - 1))


@dataclass(frozen=True)
class Piece:
    start: int
    stop: int
    polynomial: Legendre  #: In the tap's index.

    @cached_property
    def steps(self) -> Array:
        """The Taylor coefficients that it adds before its first tap, and after its last."""
        ends = np.array([self.start, self.stop]) - 0.5
        powers = range(len(self.polynomial))
        return np.transpose(
            [self.polynomial.deriv(p)(ends) * [1, -1] / math.factorial(p) for p in powers]
        )


@dataclass(frozen=True)
class Pieces:
    """Polynomials between `joints`, up to the centre or to the free taps around it."""

    order: int
    sign: int
    degree: int
    joints: tuple[int, ...]  #: With both ends.
    whole_centre: bool = False  #: The last piece and its mirror image are one polynomial.

    def _parts(self) -> list[tuple[int, int, int, Array]]:
        """Each piece's start and stop, the length that scales it, and its Legendre degrees."""
        parts = []
        for start, stop in pairwise(self.joints):
            length, degrees = stop - start, np.arange(self.degree + 1)
            if self.whole_centre and stop == self.joints[-1]:
                length, degrees = self.order + 1 - 2 * start, degrees[int(self.sign < 0) :: 2]
            parts.append((start, stop, length, degrees[degrees < length]))
        return parts

    def basis(self, free_taps: bool = True) -> Array:
        """Orthogonal within each piece: raw powers of n are hopelessly ill-conditioned."""
        parts = self._parts()
        size, end = half_length(self.order, self.sign), self.joints[-1]
        free = size - end if free_taps else 0
        unknowns = sum(len(part[3]) for part in parts) + free
        if size * unknowns > LARGEST_BASIS:
            raise DesignError(
                f"{unknowns} coefficients at order {self.order} would take gigabytes to "
                "solve; use fewer pieces, a lower degree, or structure='multirate'"
            )
        basis = np.zeros((size, unknowns))
        column = 0
        for start, stop, length, degrees in parts:
            table = (_small_legendre if length < 1000 else _legendre)(length, self.degree)
            basis[start:stop, column : column + len(degrees)] = table[: stop - start, degrees]
            column += len(degrees)
        basis[end : end + free, column:] = np.eye(free)
        return basis

    def lower(self, unknowns: Array, target: Target) -> Program:
        """The program for basis() @ unknowns, where the free taps may be left off."""
        pieces = []
        for start, stop, length, degrees in self._parts():
            series = np.zeros(self.degree + 1)
            series[degrees], unknowns = unknowns[: len(degrees)], unknowns[len(degrees) :]
            pieces.append(Piece(start, stop, Legendre(series, [start - 0.5, start + length - 0.5])))

        end = self.joints[-1]
        if (
            2 * end > self.order + 1 and not self.whole_centre
        ):  # The centre tap has no mirror image to pair with.
            last = pieces.pop()
            end -= 1
            unknowns = np.array([last.polynomial(end)])
            if last.start < end:
                pieces.append(Piece(last.start, end, last.polynomial))
        build = Builder()
        terms = self._recursions(build, pieces, _error_budget(target))
        if self.sign > 0 and 2 * end == self.order and len(unknowns) and terms and terms[-1].source:
            # A step up at the centre, whose mirror image steps down a sample later, is that tap.
            build.latest.jumps[-1, 0] += unknowns[0]  # type: ignore[union-attr]
        elif len(unknowns):
            terms.append(term(0, mirrored(unknowns, self.order - 2 * end, self.sign), delay=end))
        if len(terms) == 1 and terms[0].source:
            return build.finish(terms[0].source)
        return build.finish(build.fir(*terms))

    def _recursions(self, build: Builder, pieces: list[Piece], budget: float) -> list[Term]:
        """As few recursive stages as rounding allows.

        A short piece has steep polynomials, whose rounding errors grow fast. Pieces near
        the centre of a long filter therefore get a shorter recursion of their own.
        """
        terms = []
        while pieces:
            count = len(pieces)
            while count and not (stage := self._recursion(pieces[:count], budget)):
                count = count * 3 // 4 if count > 8 else count - 1
            if count and stage:
                terms.append(term(build.add(stage)))
            else:
                start, stop = pieces[0].start, pieces[0].stop
                taps = pieces[0].polynomial(np.arange(start, stop))
                if 2 * stop > self.order + 1:
                    terms.append(
                        term(0, mirrored(taps, self.order - 2 * start, self.sign), delay=start)
                    )
                else:
                    terms += [
                        term(0, taps, delay=start),
                        term(0, self.sign * taps[::-1], delay=self.order + 1 - stop),
                    ]
            pieces = pieces[max(count, 1) :]
        return terms

    def _recursion(self, pieces: Sequence[Piece], budget: float) -> Recursive | None:
        first = pieces[0].start
        order = self.order - 2 * first
        taylor = np.zeros((len(pieces) + 1, self.degree + 1))
        for index, piece in enumerate(pieces):
            taylor[index : index + 2] += piece.steps
        jumps = taylor @ _FROM_POWERS[: self.degree + 1, : self.degree + 1]
        joints = (*(piece.start - first for piece in pieces), pieces[-1].stop - first)
        if self.whole_centre and pieces[-1].stop == self.joints[-1]:
            jumps, joints = jumps[:-1], joints[:-1]

        # A constant input repeats one rounding error, which level r then sums r + 1 times.
        # The accumulators' own errors, which are as large as their contents, add at random.
        sizes = 2 * np.abs(jumps).sum(axis=0)
        seldom = [each for each in (64, 32, 16) if each * (order + 1) <= LONGEST_REFRESH]
        for lengths in (*seldom, 8, 4, 2, 1):
            span = (lengths + 1) * (order + 1)
            growth = [span ** (r + 1) / math.factorial(r + 1) for r in range(self.degree + 1)]
            wander = 1 + order / len(joints) / math.sqrt(span)
            if 2**-53 * wander * (sizes @ np.array(growth, float)) <= budget:
                refresh = max(lengths * (order + 1), 16)
                return Recursive(0, first, 1, order, self.sign, refresh, joints, jumps)
        return None


def _from_powers() -> Array:
    """Row p holds t^p in the basis of `Recursive`."""
    rows = np.zeros((MAX_DEGREE + 1, MAX_DEGREE + 1))
    even = Polynomial([1.0])
    for r in range(MAX_DEGREE + 1):
        if r and r % 2 == 0:
            even = even * Polynomial([-(((r - 1) / 2) ** 2), 0, 1]) / (r * (r - 1))
        rows[r, : r + 1] = (even * Polynomial([0, 1 / r]) if r % 2 else even).coef
    return np.linalg.inv(rows)


_FROM_POWERS = _from_powers()


def centre_multipliers(degree: int, sign: int) -> int:
    """At the centre, only the derivatives that the mirror image negates can jump."""
    return (degree + 1) // 2 if sign > 0 else degree // 2 + 1
