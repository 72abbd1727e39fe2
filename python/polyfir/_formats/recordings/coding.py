# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples as bytes."""

import re
from collections.abc import Callable

import numpy as np

from ...design._base import Array


class Coding:
    """A SigMF datatype. Integers span -1 to 1; unsigned ones are centred as an RTL-SDR's."""

    def __init__(self, datatype: str, zero: float | None = None):
        """`zero` is the stored value of 0, if it is another. WAV's "i24" can be decoded too."""
        found = re.fullmatch(r"([rc])(f32|f64|[iu](?:8|16|32)|i24)(_le|_be)?", datatype)
        if not found:
            raise ValueError(f"{datatype!r:.40} is no type of sample that is known")
        kind, bits = found[2][0], int(found[2][1:])
        order = "" if bits == 8 else found[3] or "_le"
        self.datatype = found[1] + found[2] + order
        self.complex = found[1] == "c"
        self.size = bits // 8 * (1 + self.complex)
        self._packed = bits == 24
        bits += 8 * self._packed
        self.part = np.dtype(f"{'>' if order == '_be' else '<'}{kind}{bits // 8}")
        self._scale = 1.0 if kind == "f" else 2.0 ** (bits - 1)
        self._zero = (self._scale - 0.5) * (kind == "u") if zero is None else zero
        self.rounded: Callable[[Array], Array] = np.rint
        self.clipped = 0
        #: If set, each sample is left as it is stored, as one element of the same size.
        self.leaves_integers = False

    def decode(self, data: bytes | memoryview) -> Array:
        if self.leaves_integers:
            return np.frombuffer(data, f"u{self.size}")
        if self._packed:
            data = np.pad(np.frombuffer(data, np.uint8).reshape(-1, 3), ((0, 0), (1, 0))).data
        stored = np.frombuffer(data, self.part)
        # Float32 holds 24 bits, so that more must be centred before they are rounded.
        values = stored.astype(float if self._zero > 2**24 else np.float32)
        if self._zero:
            values -= self._zero
        if self._scale != 1:
            values *= 1 / self._scale
        values = values.astype(np.float32, copy=False)
        return values.view(np.complex64) if self.complex else values

    def encode(self, samples: Array) -> Array:
        values = samples.view(np.float32)
        if self.part.kind == "f":
            return values.astype(self.part, copy=False)
        whole = self.rounded(np.nan_to_num(values.astype(float)) * self._scale + self._zero)
        held = np.clip(whole, np.iinfo(self.part).min, np.iinfo(self.part).max)
        self.clipped += int(np.count_nonzero((held != whole) | np.isnan(values)))
        return held.astype(self.part)


class LowBytes(Coding):
    """ALSA's S24_LE: 24 bits in the low three bytes of four."""

    @staticmethod
    def fits(data: bytes | memoryview) -> bool:
        """The fourth byte is the sign again, or nothing."""
        fourth = np.frombuffer(data, np.uint8)[3::4]
        return bool(np.all((fourth == 0) | (fourth == 0xFF)))

    def decode(self, data: bytes | memoryview) -> Array:
        if not self.fits(data):
            raise ValueError("the header says 24 bits in 4 bytes, and the samples use all 32")
        return super().decode((np.frombuffer(data, "<u4") << 8).data)
