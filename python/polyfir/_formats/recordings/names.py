# SPDX-License-Identifier: GPL-3.0-or-later
"""What the name of a file tells."""

import re
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from ..problems import notify
from ..times import seconds_at
from .recording import Facts, Recording
from .tools import SUFFIXES, TOOLS, Tool

STANDARD_STREAM = Path("-")

#: A number with a unit. As in rtl_433's names, a bare M is a centre and a bare k a rate.
_QUANTITY = re.compile(
    r"(?<![^-_ ])(?P<number>\d{1,12}(?:\.\d{1,12})?[kMG]?)(?P<unit>Hz|sps|(?<=[kMG]))(?=[-_ .]|$)",
    re.IGNORECASE,
)
_EXPONENTS = {"k": 3, "m": 6, "g": 9}


def _tool_of(path: Path) -> tuple[Tool, re.Match[str]] | None:
    for tool in TOOLS:
        if found := re.search(tool.pattern, path.name, re.IGNORECASE):
            return tool, found
    return None


def suffix_of(path: Path) -> str:
    return path.suffix[1:].lower()


def format_of(path: Path) -> str | None:
    own = dict(known[0].suffixes) if (known := _tool_of(path)) else {}
    return own.get(suffix_of(path)) or SUFFIXES.get(suffix_of(path)) or own.get("*")


def _number(text: str | None) -> float | None:
    if not text:
        return None
    digits = text.lower().rstrip("kmg").replace("_", ".")
    return float(Decimal(digits).scaleb(_EXPONENTS.get(text[-1].lower(), 0)))


def _time(path: Path, tool: Tool, parts: dict[str, str | None]) -> Fraction | None:
    if not parts.get("Y"):
        return None
    year, month, day, hour, minute, second = (int(parts[key] or 0) for key in "YmdHMS")
    try:
        if not tool.local_time:
            whole = seconds_at(year, month, day, hour, minute, second)
            return whole + Fraction(int(parts.get("ms") or 0), 1000)
        moment = datetime(year, month, day, hour, minute, second).astimezone()
    except (ValueError, OverflowError):
        notify(f"{path}: the date in its name does not exist; --start-time gives one")
        return None
    notify(
        f"{path}: {tool.name} writes local time, which is taken to be this computer's "
        f"({moment.tzname()}); --start-time gives another"
    )
    return Fraction(round(moment.timestamp()))


def _by_units(name: str) -> Facts:
    """Only a rate and a centre together, and one of each: a number alone could be anything."""
    found = [(each["number"], each["unit"].lower()) for each in _QUANTITY.finditer(name)]
    rates, centres = (
        {_number(number) for number, unit in found if (unit or number[-1].lower()) in marks}
        for marks in (("sps", "k"), ("hz", "m"))
    )
    return Facts(rates.pop(), centres.pop()) if len(rates) == len(centres) == 1 else Facts()


def adopt_name(recording: Recording, path: Path, given: Facts) -> None:
    """Take what the name says, and tell of each quantity in it that has no part in the result."""
    rest = path.name
    if known := _tool_of(path):
        tool, parts = known[0], known[1].groupdict()
        facts = Facts(
            _number(parts.get("rate")), _number(parts["centre"]), _time(path, tool, parts)
        )
        own = dict(tool.suffixes).get(suffix_of(path)) == recording.format
        kind = f"{recording.format} samples" if own else ""
        recording.adopt(f"its name, in the manner of {tool.name},", facts, kind)
        rest = rest.replace(known[1][0], "_")
    else:
        recording.adopt("its name", _by_units(rest))
    used = (*given[:2], *recording.facts[:2])
    if unused := [each[0] for each in _QUANTITY.finditer(rest) if _number(each[1]) not in used]:
        notify(
            f"{path}: {' and '.join(unused)} in its name could be a rate, a centre or neither, "
            "and is not used; --samp-rate and --input-freq give those"
        )
