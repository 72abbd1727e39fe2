# SPDX-License-Identifier: GPL-3.0-or-later
"""Evaluating frequency responses, at any frequencies or on a uniform grid."""

import math

import numpy as np
from scipy import fft

from ._base import Array


def dtft(taps: Array, freqs: Array, delay: float = 0) -> Array:
    """The response of `taps`, or of each of its columns, with `delay` samples taken out."""
    columns = taps.reshape(len(taps), -1)
    # exp(-j w (a + b)) factors, so blocks of taps need two small tables and one product.
    size = min(len(taps), max(64, math.isqrt(columns.size)))
    blocks = -(-len(taps) // size)
    padded = np.zeros((blocks * size, columns.shape[1]), columns.dtype)
    padded[: len(taps)] = columns
    stacked = padded.reshape(blocks, size, -1).transpose(1, 0, 2).reshape(size, -1)
    result = np.empty((len(freqs), columns.shape[1]), complex)
    for start in range(0, len(freqs), 1024):
        omega = np.pi * freqs[start : start + 1024, None]
        angles = omega * np.arange(size)
        within = np.cos(angles) @ stacked - 1j * (np.sin(angles) @ stacked)
        between = np.exp(-1j * omega * (np.arange(blocks) * size - delay))
        result[start : start + 1024] = (between[:, None] @ within.reshape(len(omega), blocks, -1))[
            :, 0
        ]
    return result.reshape(len(freqs), *taps.shape[1:])


def group_delay(taps: Array, freqs: Array) -> Array:
    """In samples: the real part of DTFT(n h[n]) / DTFT(h[n])."""
    both = dtft(np.column_stack([np.arange(len(taps)) * taps, taps]), freqs)
    return (both[:, 0] * both[:, 1].conj()).real / np.maximum(np.abs(both[:, 1]) ** 2, 1e-300)


def half_length(order: int, sign: int) -> int:
    """How many taps of a linear-phase filter are free."""
    return order // 2 + 1 if sign > 0 else (order + 1) // 2


def mirrored(half: Array, order: int, sign: int) -> Array:
    """All the taps, from those up to the centre."""
    taps = np.zeros(order + 1)
    taps[order + 1 - len(half) :] = sign * half[::-1]
    taps[: len(half)] = half
    return taps


def tap_amplitudes(freqs: Array, order: int, sign: int) -> Array:
    """The matrix that takes the taps up to the centre to the zero-phase amplitude."""
    distances = order / 2 - np.arange(half_length(order, sign))
    angles = np.pi * np.outer(freqs, distances)
    return (np.cos(angles) if sign > 0 else np.sin(angles)) * np.where(distances, 2, 1)


def amplitude(half: Array, order: int, sign: int, freqs: Array) -> Array:
    """The zero-phase amplitude of the taps up to the centre, or of each such column."""
    response = dtft(half, freqs, order / 2)
    if sign < 0:
        return 2 * response.imag
    return 2 * response.real - (0 if order % 2 else half[-1])


def uniform_amplitude(half: Array, order: int, sign: int, size: int) -> Array:
    """The zero-phase amplitude at 0, 1/size, ..., 1."""
    outward = half[::-1]
    result = np.zeros(size + 1)
    if order % 2 == 0 and sign > 0:
        result[:] = fft.dct(outward, 1, size + 1)
    elif order % 2 == 0:
        result[1:-1] = fft.dst(outward, 1, size - 1)
    elif sign > 0:
        result[:-1] = fft.dct(outward, 2, size)
    else:
        result[1:] = fft.dst(outward, 2, size)
    return result


class Grid:
    """Frequencies 0, 1/size, ..., 1, and after them any others, such as band edges."""

    def __init__(self, size: int, extra: Array):
        self.size = size
        self.extra = extra
        self.freqs = np.concatenate([np.arange(size + 1) / size, extra])

    @classmethod
    def for_order(cls, order: float, density: int, extra: Array, multiple: int = 1) -> "Grid":
        return cls(
            multiple * fft.next_fast_len(int(density * (order + 16)) // multiple + 16, True), extra
        )

    def amplitude(self, half: Array, order: int, sign: int) -> Array:
        return np.concatenate(
            [
                uniform_amplitude(half, order, sign, self.size),
                amplitude(half, order, sign, self.extra),
            ]
        )

    def peaks(self, errors: Array, above: float) -> Array:
        """The indices of the local maxima, and of the extra frequencies, that exceed `above`."""
        high = np.flatnonzero(errors > above)
        before = errors[np.maximum(high - 1, 0)]
        after = errors[np.minimum(high + 1, self.size)]
        return high[(high > self.size) | ((errors[high] >= before) & (errors[high] >= after))]


def fold(freqs: Array) -> Array:
    """Where frequencies alias to, between 0 and 1."""
    return 1 - np.abs(1 - freqs % 2)


def comb(taps: Array, freqs: Array, spacing: float, first: int, count: int) -> Array:
    """|H(f + k spacing)| for each f and for `count` values of k from `first`, in cycles a tap.

    By L. Bluestein's identity, k n = (k^2 + n^2 - (k - n)^2) / 2, each row is one convolution.
    """
    n = np.arange(len(taps))
    size = fft.next_fast_len(len(taps) + count)
    chirp = np.exp(1j * np.pi * (spacing * np.arange(1 - len(taps), count) ** 2 % 2))
    cycles = np.outer(freqs + first * spacing, n) + spacing * n**2 / 2 % 1
    product = fft.fft(taps * np.exp(-2j * np.pi * cycles), size) * fft.fft(chirp, size)
    return np.abs(fft.ifft(product)[:, len(taps) - 1 :][:, :count])
