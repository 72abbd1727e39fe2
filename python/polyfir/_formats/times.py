# SPDX-License-Identifier: GPL-3.0-or-later
"""UTC times as exact seconds since 1970, which neither a float nor a datetime can hold."""

import re
from datetime import datetime, timedelta, timezone
from fractions import Fraction

_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
_ISO_8601 = re.compile(
    r"(\d{4})-?(\d\d)-?(\d\d)[T _](\d\d):?(\d\d):?(\d\d)(?:[.,](\d{1,30}))?"
    r" ?(?:Z|UTC|([-+])(\d\d):?(\d\d)?Z?)?",
    re.IGNORECASE,
)


def seconds_at(year: int, month: int, day: int, hour: int, minute: int, second: int) -> Fraction:
    minutes = datetime(year, month, day, hour, minute, tzinfo=timezone.utc) - _EPOCH
    return Fraction(minutes // timedelta(seconds=1) + second)


def parse_time(text: str) -> Fraction:
    """From ISO 8601. A time with no zone is UTC."""
    if not (found := _ISO_8601.fullmatch(text.strip())):
        raise ValueError(f"{text!r:.60} is not a time such as 2026-01-31T12:00:00.5Z")
    *parts, fraction, sign, hours, minutes = found.groups("0")
    zone = (int(hours) * 3600 + int(minutes) * 60) * (-1 if sign == "-" else 1)
    return seconds_at(*map(int, parts)) + Fraction(f"0.{fraction}") - zone


def format_time(seconds: Fraction) -> str:
    """To the nanosecond, or to the microsecond if that says as much."""
    whole, nanoseconds = divmod(round(seconds * 10**9), 10**9)
    moment = (_EPOCH + timedelta(seconds=whole)).replace(tzinfo=None).isoformat()
    return f"{moment}.{f'{nanoseconds:09}'.removesuffix('000')}Z"
