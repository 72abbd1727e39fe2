# SPDX-License-Identifier: GPL-3.0-or-later
"""The lists of numbers that a file holds, and the choice of one as the taps."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..problems import Unreadable, notify

Taps = Sequence[complex]

RATE_NAMES = ("fs", "samp_rate", "sample_rate", "sampling_rate", "samplerate")
#: The names of a transfer function's denominator, each with its numerator's.
_NUMERATORS = {"a": "b", "den": "num", "denominator": "numerator", "a_coeffs": "b_coeffs"}


_SCALE_NAMES = re.compile(r"(.*_)?(gain|scale|scaling|shift|divisor|q)|.*frac.*", re.IGNORECASE)
_REAL = re.compile(r"(?<![a-z])(re|real|i)(?![a-z])", re.IGNORECASE)
_IMAGINARY = re.compile(r"(?<![a-z])(im|imag[a-z]*|q)(?![a-z])", re.IGNORECASE)


def complex_parts(names: Sequence[str]) -> tuple[int, int] | None:
    """The places of the one name of a real part, and of the one of an imaginary part."""
    real, imaginary = (
        [place for place, name in enumerate(names) if part.search(name)]
        for part in (_REAL, _IMAGINARY)
    )
    paired = len(real) == len(imaginary) == 1 and real != imaginary
    return (real[0], imaginary[0]) if paired else None


def iir(path: Path) -> Unreadable:
    return Unreadable(path, None, "it holds an IIR filter, and only an FIR filter has taps to run")


def numbers(path: Path, line: int | None, words: Sequence[str]) -> list[complex]:
    values = []
    for word in words:
        if re.fullmatch(r"\(\d*\.?\d+([eE][-+]?\d+)?\)", word):  # As accountants write it.
            raise Unreadable(path, line, f"{word:.40} may be negative; write it without brackets")
        try:
            values.append(
                complex(re.sub("i$", "j", word.strip("()").replace("+-", "-").replace("_", "?")))
            )
        except ValueError:
            raise Unreadable(
                path,
                line,
                f"{word!r:.40} is not a number" if word else "a value is missing: a cell is empty",
            ) from None
        if not np.isfinite(values[-1]):
            raise Unreadable(path, line, f"{word!r:.40} is not finite")
    return values


def joined_complex(text: str) -> str:
    """With "1 + 2j" as one word, unless a lone imaginary number shows that spaces part values."""
    if not re.search("[ij]", text) or re.search(
        r"(^|[,;ij])\s*[-+]?[\d.]+([eE][-+]?\d+)?[ij]", text
    ):
        return text
    return re.sub(r"(?<=[\d.]) *([-+]) *(?=[\d.][\d.]*([eE][-+]?\d+)?[ij])", r"\1", text)


def twos_complement(value: int, bits: int) -> int:
    if value >> bits:
        raise ValueError(f"it does not fit in {bits} bits")
    return value - (value >> (bits - 1) << bits)


@dataclass
class Found:
    path: Path
    #: By name. One that cannot be read is its error, which matters only if it is chosen.
    lists: dict[str, Taps | Unreadable] = field(default_factory=dict)
    samp_rate: float = 2
    #: What the lists are, in a message.
    kind: str = "lists"
    #: If the lists are readings of the same numbers: why there are several, and how to pick.
    doubt: str = ""
    #: The reading that is taken, with a warning, when none is picked.
    usual: str = ""

    def take_scalars(self, scalars: Mapping[str, float | str]) -> None:
        """The single values beside the lists, by their names in lower case; text if no number."""
        if isinstance(a := scalars.get("a"), float) and "b" in self.lists:
            self.lists["a"] = [a]
        rates = {name: scalars[name] for name in RATE_NAMES if name in scalars}
        for name, rate in rates.items():
            if isinstance(rate, str):
                notify(f"{self.path}: {name} is {rate:.40}, no plain number, so it is not used")
        usable = {rate for rate in rates.values() if not isinstance(rate, str)}
        if len(usable) > 1:
            raise Unreadable(self.path, None, f"its rates disagree: {', '.join(rates)}")
        self.samp_rate = max(usable, default=self.samp_rate)
        for name, value in scalars.items():
            if _SCALE_NAMES.fullmatch(name) and value != 1:
                notify(f"{self.path}: {name} is not applied; the taps are as they are written")
            stem = re.fullmatch(r"(.*)_(?:len|length|count|size)|n(?:um)?_?(taps)", name)
            for each, taps in self.lists.items():
                counted = stem and each.lower() in stem.groups() and not isinstance(value, str)
                if counted and not isinstance(taps, Unreadable) and len(taps) != value:
                    notify(f"{self.path}: {each} has {len(taps)} values, and {name} is {value:g}")

    def join_parts(self) -> None:
        """Lists named as a real and an imaginary part are also one complex list."""
        names = list(self.lists)
        if parts := complex_parts(names):
            real, imaginary = (self.lists[names[place]] for place in parts)
            if isinstance(real, Unreadable) or isinstance(imaginary, Unreadable):
                return
            if len(real) == len(imaginary):
                self.lists["complex"] = [a + 1j * b for a, b in zip(real, imaginary, strict=True)]
                self.usual = "complex"
                self.doubt = (
                    f"of {', '.join(names)}, the taps are taken to be {names[parts[0]]} + j "
                    f"{names[parts[1]]}; --pick names another"
                )

    def _read(self, name: str) -> Taps:
        if isinstance(taps := self.lists[name], Unreadable):
            raise taps
        return taps

    def _without_denominators(self) -> None:
        """b over a is an FIR filter only if a is one number."""
        names = {name.lower(): name for name in self.lists}
        if any(re.fullmatch(r"sos(_?matrix)?|.*biquad.*", name) for name in names):
            raise iir(self.path)
        for lower, upper in _NUMERATORS.items():
            if lower in names and upper in names:
                a = self.lists.pop(names[lower])
                if isinstance(a, Unreadable) or not len(a) or not a[0] or any(a[1:]):
                    raise iir(self.path)
                self.lists[names[upper]] = [tap / a[0] for tap in self._read(names[upper])]

    def chosen(self, pick: str) -> Taps:
        """`pick` is a name or a number from 1; it is needed only if the lists differ."""
        self._without_denominators()
        names = list(self.lists)
        if pick:
            for matches in (
                [name for name in names if name == pick],
                [name for name in names if name.lower() == pick.lower()],
                [name for number, name in enumerate(names, 1) if str(number) == pick],
            ):
                if matches:
                    return self._read(matches[0])
        elif self.usual:
            notify(f"{self.path}: {self.doubt}")
            return self._read(self.usual)
        elif self.doubt:
            raise Unreadable(self.path, None, self.doubt)
        elif all(self.lists[name] == self.lists[names[0]] for name in names):
            return self._read(names[0]) if names else []
        listed = ", ".join(names[:20]) or "nothing"
        if pick:
            raise Unreadable(self.path, None, f"it has no {pick!r} to pick, only {listed}")
        raise Unreadable(
            self.path,
            None,
            f"it has several {self.kind}: {listed}. Name one with --pick, or in GRC with Pick",
        )
