# SPDX-License-Identifier: GPL-3.0-or-later
"""What the name of a file tells."""

import re
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from ..times import parse_time
from .recording import Facts

STANDARD_STREAM = Path("-")
#: SigMF's name for the samples of each raw format.
RAW = {
    "cf32": "cf32_le",
    "f32": "rf32_le",
    "cs16": "ci16_le",
    "s16": "ri16_le",
    "cs8": "ci8",
    "cu8": "cu8",
}
FORMATS = (*RAW, "wav", "sigmf")
_SUFFIXES = {
    "cfile": "cf32",
    "fc32": "cf32",
    "sc16": "cs16",
    "ci16": "cs16",
    "sigmf-meta": "sigmf",
    "sigmf-data": "sigmf",
}

_GQRX = re.compile(r"gqrx_(\d{8}_\d{6})_(\d+)_(\d+)_fc(?![a-z])")
#: KiwiSDR's recorder and SDR# give a time and a centre.
_TIME_AND_CENTRE = re.compile(
    r"(?:^|SDRSharp_)(\d{8}[T_]\d{6})Z_(\d+)(?:Hz)?_(?:.*_)?iq\.", re.IGNORECASE
)
#: In rtl_433's names a bare M is a centre, and a bare k a rate.
_RTL_433 = r"(?:^|[-_ ])(\d+(?:\.\d+)?)(?:({bare})|([kMG]?){unit})(?=[-_ .]|$)"
_EXPONENTS = {"": 0, "k": 3, "m": 6, "g": 9}


def format_of(path: Path) -> str | None:
    suffix = path.suffix[1:].lower()
    known = suffix if suffix in FORMATS else _SUFFIXES.get(suffix)
    return known or ("cf32" if _GQRX.search(path.name) else None)


def _quantity(name: str, bare: str, unit: str) -> float | None:
    found = re.search(_RTL_433.format(bare=bare, unit=unit), name, re.IGNORECASE)
    return (
        float(Decimal(found[1]).scaleb(_EXPONENTS[(found[2] or found[3]).lower()]))
        if found
        else None
    )


def _time(text: str) -> Fraction | None:
    with suppress(ValueError):
        return parse_time(text)
    return None


def facts_in(path: Path) -> Facts:
    if found := _GQRX.search(path.name):
        return Facts(float(found[3]), float(found[2]), _time(found[1]))
    if found := _TIME_AND_CENTRE.search(path.name):
        return Facts(None, float(found[2]), _time(found[1]))
    rate, centre = _quantity(path.name, "k", "sps"), _quantity(path.name, "M", "Hz")
    # One number alone could be anything.
    return Facts(rate, centre) if rate and centre else Facts()
