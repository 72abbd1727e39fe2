# SPDX-License-Identifier: GPL-3.0-or-later
"""Integer taps for wrapping accumulators.

Structures A and B are those of Publications I and IV in R. Lehto's thesis. Each block is a sum
of integer polynomials that are symmetric or antisymmetric about its middle, so rounding their
weights keeps the phase exactly linear.
"""

import math
from dataclasses import dataclass

import numpy as np

from .._base import MAX_DEGREE, Array, DesignError, choice

MOST_JOINTS = 8192


@dataclass(frozen=True)
class IntegerTaps:
    """From delays[j] on, the taps gain the sum over r of jumps[j][r] * C(n + r, r)."""

    shift: int
    delays: tuple[int, ...]
    jumps: tuple[tuple[int, ...], ...]

    def taps(self, order: int) -> Array:
        total = np.zeros(max(order, *self.delays) + 1, np.int64)
        for level in np.array(self.jumps, np.int64).T[::-1]:
            np.add.at(total, list(self.delays), level)
            total = np.cumsum(total)  # It wraps, as the kernel's sums do.
        return total[: order + 1]


def integer_basis(basis: str, length: int, n: Array) -> Array:
    """The polynomials of degrees 0 to 5 on a block of `length` taps, at whole numbers `n`.

    Those of even degree vanish on the block's outermost taps in A, and just outside it in B.
    """
    n = n.astype(object)  # Python's integers, which do not overflow.
    odd = 2 * n - length + 1
    if choice("basis", basis, ("A", "B")) == "A":
        second = n * (n - length + 1)
        fourth = second * (n - 1) * (n - length + 2)
        return np.array([n**0, odd, second, odd * second, fourth, odd * fourth])
    second = (n + 1) * (n - length)
    fourth = second * (n + 2) * (n - length - 1)
    return np.array([n**0, odd, second, odd * second, fourth, odd * fourth // 2])


def accumulator_table(basis: str, length: int) -> Array:
    """Row r: the weights of C(n, k) in A's polynomial r, or of C(n + k, k) in B's."""
    steps = np.arange(MAX_DEGREE + 1)
    # Forward differences at 0 give the first; differences that run back from -1 give the second.
    values = integer_basis(basis, length, steps if basis == "A" else -1 - steps)
    sign = 1 if basis == "A" else -1
    return np.array([sign**k * np.diff(values, k)[:, 0] for k in range(MAX_DEGREE + 1)]).T


def _blockwise(scaled: Array, length: int, degree: int, basis: str) -> Array | None:
    """The nearest integer polynomials, or None if the taps are not polynomial in blocks."""
    polynomials = integer_basis(basis, length, np.arange(length))[: degree + 1]
    sizes = np.abs(polynomials).max(axis=1).astype(float)
    columns = polynomials.T.astype(float) / sizes
    blocks = scaled.reshape(-1, length).T
    weights = np.linalg.lstsq(columns, blocks, rcond=None)[0]
    if np.abs(columns @ weights - blocks).max() > 1e-6 * np.abs(scaled).max():
        return None
    # From the highest degree down, so that the lower ones make up for each rounding.
    whole = np.zeros(weights.shape, object)
    for r in range(degree, -1, -1):
        fitted = np.linalg.lstsq(columns[:, : r + 1], blocks, rcond=None)[0][r] / sizes[r]
        mirror = math.copysign(1, fitted @ fitted[::-1]) * fitted[::-1]
        whole[r] = [int(weight) for weight in np.rint((fitted + mirror) / 2)]
        blocks = blocks - np.outer(polynomials[r], whole[r]).astype(float)
    return (whole.T @ polynomials).ravel()


def _wrapped(value: int) -> int:
    return (value + 2**63) % 2**64 - 2**63


def quantize(taps: Array, blocks: tuple[int, int] | None, basis: str) -> IntegerTaps:
    """Round `taps`, which may be polynomial in `blocks` of a length and a degree."""
    choice("basis", basis, ("A", "B"))
    # Full-scale samples may fill the accumulator, with a bit to spare for the rounding.
    shift = min(math.floor(46 - math.log2(max(np.abs(taps).sum(), 1e-3))), 52)
    if shift < 1:
        raise DesignError("the taps are too large for 64-bit accumulators")
    whole = _blockwise(taps * 2.0**shift, *blocks, basis) if blocks else None
    if whole is not None and blocks:
        length, degree = blocks
        delays, jumps = range(0, len(taps) + 1, length), []
        # Each piece's differences, run on to the next joint, less the next piece's run back to it.
        ends = np.zeros((len(delays), degree + 1), object)
        for index, block in enumerate(whole.reshape(-1, length)):
            for r in range(degree + 1):
                ends[index + 1, r] -= np.diff(block[-r - 1 :], r)[0]
                ends[index, r] += (-1) ** r * _before(block[: degree + 1], r)
        jumps = [tuple(_wrapped(int(jump)) for jump in row) for row in ends]
        return IntegerTaps(shift, tuple(delays), tuple(jumps))

    steps = np.diff(np.rint(taps * 2.0**shift).astype(np.int64), prepend=0, append=0)
    joints = np.union1d(np.flatnonzero(steps), [0])
    if len(joints) > MOST_JOINTS:
        raise DesignError(
            f"more than {MOST_JOINTS - 1} taps can be quantised only in a blockwise lowpass or "
            "differentiator"
        )
    return IntegerTaps(
        shift, tuple(joints.tolist()), tuple((step,) for step in steps[joints].tolist())
    )


def _before(first_taps: Array, r: int) -> int:
    """The r-th difference, running back from -1, of the polynomial through the first taps."""
    values = list(first_taps[::-1])
    for _ in range(r + 1):  # Its highest difference is zero, which gives the tap before.
        count = len(first_taps)
        values.append(
            sum((-1) ** k * math.comb(count, k + 1) * values[-1 - k] for k in range(count))
        )
    return int(np.diff(np.array(values[-r - 1 :], object), r)[0])
