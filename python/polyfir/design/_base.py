# SPDX-License-Identifier: GPL-3.0-or-later
"""The vocabulary of the design package: limits, errors, argument checks and progress."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from numbers import Integral, Real
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]

# The limits that docs/blocks.md promises. lib/kernel has the same.
#: Verifying a longer filter takes more than a minute.
MAX_ORDER = 1_000_000
#: Float32 arithmetic leaves an error near -132 dB.
MAX_DB = 120
#: An Mth-band interpolator has a delay line for each phase.
MAX_FACTOR = 256
#: Rounding in the accumulators grows as the order to the power degree + 1.
MAX_DEGREE = 5
MAX_DECIMATION = 4096
#: Of a converter's two rates, either way.
MAX_RATIO = 1_000_000
MAX_GAIN = 1e12
MAX_CHANNELS = 1024
#: A tenth of the rate: far beyond any clock's error.
MAX_TRIM_PPM = 100_000
#: Half a gigabyte of complex samples.
MAX_DELAY = 2**26


class DesignError(ValueError):
    """No design meets the spec as it was asked for. The message says what to relax."""


class Unsuited(DesignError):
    """A structure is the wrong tool for a spec."""


def _as_float(value: Real) -> float:
    """NaN, which lies in no interval, for what is too large to compute with."""
    try:
        return float(value) if abs(float(value)) < 1e300 else math.nan
    except OverflowError:
        return math.nan


def number(name: str, value: Any, low: float, high: float, ends: str = "[]") -> float:
    """Return `value` as a float, if it lies in the interval whose brackets are `ends`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        real = _as_float(value)
        above = real >= low if ends[0] == "[" else real > low
        below = real <= high if ends[1] == "]" else real < high
        if above and below:
            return real
    wanted = f"{'at least' if ends[0] == '[' else 'above'} {low:.12g}"
    if high != math.inf:
        wanted += f" and {'at most' if ends[1] == ']' else 'below'} {high:.12g}"
    raise ValueError(f"{name} must be a number {wanted}, not {value!r:.60}")


def integer(name: str, value: Any, low: int, high: int) -> int:
    """Return `value` as an int, if it is a whole number from `low` to `high`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        whole: Any = value if isinstance(value, Integral) else _as_float(value)
        if low <= whole <= high and whole == int(whole):
            return int(whole)
    raise ValueError(f"{name} must be a whole number from {low} to {high}, not {value!r:.60}")


def listed(name: str, values: Any, most: int) -> list[Any]:
    """Return the items of any iterable, even an endless one, if there are at most `most`."""
    try:
        items = None if isinstance(values, str) else list(islice(values, most + 1))
    except TypeError:
        items = None
    if items is None:
        raise ValueError(f"{name} must be a list of numbers, not {values!r:.60}")
    if len(items) > most:
        raise ValueError(f"{name} must list 1 to {most} items, not more")
    return items


def integers(name: str, values: Any, low: int, high: int) -> tuple[int, ...]:
    items = listed(name, values, MAX_ORDER)
    return tuple(integer(f"each of {name}", value, low, high) for value in items)


def choice(name: str, value: Any, options: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(options)}, not {value!r:.60}")
    return value


def whole_if_it_is(value: float) -> float:
    """So that a latency can index an array."""
    return int(value) if value == int(value) else float(value)


def decibels(amplitude: float) -> float:
    return 20 * math.log10(max(amplitude, 1e-20))


#: A search says nothing for so long, unless it is asked to.
QUIET_SECONDS = 4

_listener: ContextVar[Callable[[str], object] | None] = ContextVar("progress", default=None)


@contextmanager
def progress(listener: Callable[[str], object]) -> Iterator[None]:
    """Hear how long searches stand.

    Args:
        listener: Called with one line of text at each step of a search.

    Returns:
        A context manager, within which it is called.

    Example:
        >>> from gnuradio.polyfir import design
        >>> heard = []
        >>> with design.progress(heard.append):
        ...     d = design.resampler(96e3, 8e3, 3100, 3900)
    """
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(line: str) -> None:
    if listener := _listener.get():
        listener(line)


@contextmanager
def progress_if_long(what: object) -> Iterator[None]:
    """With nobody listening, a search that takes long says how it stands on standard error."""
    next_line = time.monotonic() + QUIET_SECONDS

    def now_and_then(line: str) -> None:
        nonlocal next_line
        if time.monotonic() > next_line:
            print(f"polyfir: designing {what}: {line}", file=sys.stderr, flush=True)
            next_line = time.monotonic() + QUIET_SECONDS

    with progress(_listener.get() or now_and_then):
        yield
