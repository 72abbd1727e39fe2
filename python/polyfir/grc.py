# SPDX-License-Identifier: GPL-3.0-or-later
"""What the code that GRC generates calls, so that block definitions hold no logic."""

import dis
import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from types import FunctionType, MethodType
from typing import Any

from numpy.typing import ArrayLike

from ._formats.points import load_points
from ._formats.taps import load_filter
from ._live.callbacks import redesign_taps, redesign_variable
from .channel import Path, standard
from .channel._arguments import checked_paths
from .design import Design, from_taps
from .design._base import integers
from .design._responses import DESIGNERS

__all__ = ["Variable", "filter_from", "paths", "points", "samples", "set_asleep"]


def samples(value: float, unit: str, samp_rate: float) -> float:
    """A delay in samples.

    Args:
        value: The delay.
        unit: "samples" or "seconds".
        samp_rate: In Hz.

    Returns:
        The number of samples.

    Example:
        >>> from gnuradio.polyfir import grc
        >>> grc.samples(0.001, "seconds", 48e3)
        48.0
    """
    return value * samp_rate if unit == "seconds" else value


def filter_from(
    source: Design | str | os.PathLike[str] | ArrayLike,
    pick: str = "",
    max_latency: float | None = None,
) -> Design:
    """Whatever the Polyfir Filter block was given, as a design.

    Args:
        source: A design; taps; or a file that `load_filter` reads.
        pick: Which filter of a file that holds several.
        max_latency: For taps, as in `design.from_taps`.

    Returns:
        The design.

    Raises:
        ValueError: If it is none of those.
        OSError: If a file cannot be read.

    Example:
        >>> from gnuradio.polyfir import grc
        >>> grc.filter_from([0.25, 0.5, 0.25]).latency
        1
    """
    if isinstance(source, Design):
        return source
    if isinstance(source, str | os.PathLike):
        return load_filter(source, pick, max_latency=max_latency)
    return from_taps(source, max_latency=max_latency)


def points(freqs: ArrayLike, gains: ArrayLike, file: str) -> tuple[ArrayLike, ArrayLike]:
    """Whatever the Polyfir Magnitude block was given, as two lists.

    Args:
        freqs: In Hz.
        gains: Linear.
        file: One that `load_points` reads, in place of both; or "".

    Returns:
        The frequencies and the gains.

    Raises:
        ValueError: If the file is not of two columns.
        OSError: If it cannot be read.

    Example:
        >>> from gnuradio.polyfir import grc
        >>> grc.points([0, 5e3], [1, 0.5], "")
        ([0, 5000.0], [1, 0.5])
    """
    return load_points(file) if file else (freqs, gains)


def paths(
    name: str, listed: Iterable[Any], samp_rate: float, doppler: float, delay_spread: float
) -> list[Path]:
    """Whatever the Polyfir Multipath block was given, as paths.

    Args:
        name: A standard's, or "list".
        listed: For "list": each a `channel.Path`, a dict of its fields, or a delay and a gain.
        samp_rate: In Hz.
        doppler: In Hz, for a standard; 0 is its own.
        delay_spread: In seconds, for a TDL.

    Returns:
        A list of paths.

    Raises:
        ValueError: If one is malformed.

    Example:
        >>> from gnuradio.polyfir import grc
        >>> grc.paths("list", [(0, 1), dict(delay=2.5, doppler=9)], 1e6, 0, 0)[1].doppler
        9
    """
    if name != "list":
        spread = delay_spread if name.startswith("TDL") else None
        return standard(name, samp_rate, doppler=doppler or None, delay_spread=spread)
    try:
        return checked_paths(
            each
            if isinstance(each, Path)
            else Path(**each)
            if isinstance(each, Mapping)
            else Path(*each)
            for each in listed
        )
    except TypeError as error:
        raise ValueError(
            f"paths must list pairs of a delay and a gain, or dicts: {error}"
        ) from None


def set_asleep(bank: Any, channels: Iterable[int]) -> None:
    """Put some of a bank's channels to sleep, and wake the others.

    Args:
        bank: The block.
        channels: Their numbers, from 0.

    Raises:
        ValueError: If any is out of range. None is then changed.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> from gnuradio.polyfir import grc
        >>> d = design.channel_bank(2.4e6, 24e3, 5e3, 7.5e3, channels=32)
        >>> bank = polyfir.channel_bank_ccc(d, [100e3, 250e3])
        >>> grc.set_asleep(bank, [1])
        >>> bank.enabled(0), bank.enabled(1)
        (True, False)
    """
    asleep = integers("asleep", channels, 0, bank.channels() - 1)
    for channel in range(bank.channels()):
        bank.set_enabled(channel, channel not in asleep)


def _reads_global(function: Any, name: str) -> bool:
    return any(
        step.opname == "LOAD_GLOBAL" and step.argval == name
        for step in dis.get_instructions(function)
    )


@dataclass(frozen=True)
class _Publisher:
    """GRC leaves the `lp` of `lp.shifted(f)` in a setter as a global name, and does not know
    that the setter depends on it. This keeps that name true, and runs such setters again."""

    setter: Any

    def __call__(self, value: object) -> None:
        top, name = self.setter.__self__, self.setter.__name__.removeprefix("set_")
        self.setter.__globals__[name] = value
        self.setter(value)
        for key, method in vars(type(top)).items():
            if key.startswith("set_") and _reads_global(method, name):
                getattr(top, key)(getattr(top, key.removeprefix("set_")))


@dataclass(frozen=True)
class Variable:
    """The Polyfir Design variable.

    Args:
        holds: "design" or "taps".
        response: The name of a function of `design`.
        parameters: Its arguments by name. Any that it does not take are ignored.
    """

    holds: str
    response: str
    parameters: Mapping[str, Any]

    @property
    def call(self) -> partial[Design]:
        """The design function, with its arguments."""
        designer = DESIGNERS[self.response]
        wanted = inspect.signature(designer).parameters
        return partial(designer, **{k: v for k, v in self.parameters.items() if k in wanted})

    def solved(self) -> Design | list[float]:
        """The design, or its taps."""
        d = self.call()
        return d.taps.tolist() if self.holds == "taps" else d

    def held_by(self, top: object, name: str) -> Design | list[float]:
        """The design, or its taps, for a variable of one flowgraph or hierarchical block.

        GRC leaves the `lp` of `lp.shifted(f)` in a setter as a global name, which all instances
        of a hierarchical block would share. So this instance's setters get globals of their own.

        Args:
            top: The flowgraph that is being made.
            name: The variable's.

        Returns:
            What `solved` does.
        """
        value = self.solved()
        shared = getattr(top, f"set_{name}").__globals__
        own = vars(top).setdefault("_polyfir_globals", dict(shared))
        own[name] = value
        for key, method in vars(type(top)).items():
            if key.startswith("set_") and key not in vars(top):
                setattr(top, key, MethodType(FunctionType(method.__code__, own, key), top))
        return value

    def hand_to(self, setter: Callable[[Any], object]) -> Future[Design]:
        """Solve in the background, and give a flowgraph the result.

        Args:
            setter: The flowgraph's method that sets this variable.

        Returns:
            The future design. A failure is logged and set on it.
        """
        redesign = redesign_taps if self.holds == "taps" else redesign_variable
        return redesign(_Publisher(setter), self.call.func, **self.call.keywords)
