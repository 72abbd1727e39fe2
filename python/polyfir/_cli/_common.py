# SPDX-License-Identifier: GPL-3.0-or-later
"""What several subcommands need."""

import argparse
import math
import os
import re
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, NamedTuple

from ..design._store.disk import replacing

_PREFIXES = {"": 0, "k": 3, "K": 3, "M": 6, "G": 9}
_FRACTIONS = {"": 1, "m": 1e-3, "u": 1e-6, "n": 1e-9}


def quantity(text: str) -> float:
    """A number such as 48000, 12.5k, 2.4M or 2.4MHz."""
    match = re.fullmatch(r"(.*?)\s*([kKMG]?)(Hz|hz|S/s|sps|dB)?", text.strip())
    try:
        assert match
        value = float(Decimal(match[1]).scaleb(_PREFIXES[match[2]]))
    except (InvalidOperation, ArithmeticError, AssertionError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 48000, 12.5k or 2.4M")
    return value


def quantities(text: str) -> list[float]:
    """With commas between."""
    return [quantity(each) for each in text.split(",")]


class Duration(NamedTuple):
    """A number of samples, or a time such as 5ms."""

    value: float
    is_time: bool

    @classmethod
    def parse(cls, text: str) -> "Duration":
        if found := re.fullmatch(r"(.*\d\.?)\s*([mun]?)s", text.strip()):
            return cls(quantity(found[1]) * _FRACTIONS[found[2]], True)
        return cls(quantity(text), False)

    def samples(self, samp_rate: float) -> float:
        if self.is_time and samp_rate <= 2:
            raise ValueError("a latency in seconds needs a sample rate; give it in samples")
        return round(self.value * samp_rate, 6) if self.is_time else self.value


def refuse_overwriting(outputs: list[Path], inputs: list[Path]) -> None:
    for output in outputs:
        if any(
            output.exists() and each.exists() and os.path.samefile(output, each) for each in inputs
        ):
            raise ValueError(
                f"{output} is an input, and will not be overwritten; name another output"
            )


def use_files_for_plots() -> None:
    import matplotlib

    matplotlib.use("agg")


def save_figure(figure: Any, path: Path) -> None:
    with replacing(path) as temporary:
        figure.savefig(temporary, format=path.suffix[1:] or "png", dpi=110)
    print(f"wrote {path}")
