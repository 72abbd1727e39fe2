# SPDX-License-Identifier: GPL-3.0-or-later
"""Helpers for GRC's generated code, and for any other GUI's callbacks."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

from ..design import Design
from .background import Job, background, warn


def _redesign_for(
    setter: Callable[[Any], object], value: Callable[[Design], object], call: partial[Design]
) -> Future[Design]:
    def apply(d: Design) -> Design:
        setter(value(d))
        return d

    return background.submit(setter, Job("polyfir", call, apply))


def redesign_variable(
    setter: Callable[[Design], object],
    designer: Callable[..., Design],
    /,
    *args: Any,
    **kwargs: Any,
) -> Future[Design]:
    """As a block's `redesign`, for anything else that takes a design.

    Args:
        setter: Called with the design, on a background thread.
        designer: A function of `design`, or one of your own that returns a design.
        args: For `designer`.
        kwargs: For `designer`.

    Returns:
        The future design. A failure is logged and set on it.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> got = []
        >>> setter = lambda d: got.append(d)
        >>> polyfir.redesign_variable(setter, design.lowpass, 48e3, 3e3, 4e3).result() is got[0]
        True
    """
    return _redesign_for(setter, lambda d: d, partial(designer, *args, **kwargs))


def redesign_taps(
    setter: Callable[[list[Any]], object],
    designer: Callable[..., Design],
    /,
    *args: Any,
    **kwargs: Any,
) -> Future[Design]:
    """As `redesign_variable`, for what takes taps, such as a stock block's `set_taps`.

    Args:
        setter: Called with a list of taps, on a background thread.
        designer: A function of `design`, or one of your own that returns a design.
        args: For `designer`.
        kwargs: For `designer`.

    Returns:
        The future design. A failure is logged and set on it.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> from gnuradio import filter
        >>> stock = filter.fir_filter_ccf(1, [1.0])
        >>> d = polyfir.redesign_taps(stock.set_taps, design.lowpass, 48e3, 3e3, 4e3).result()
        >>> len(stock.taps()) == len(d.taps)
        True
    """
    return _redesign_for(setter, lambda d: d.taps.tolist(), partial(designer, *args, **kwargs))


def try_to(setter: Callable[..., object], /, *args: Any) -> bool:
    """Call a setter and log its refusal, where an exception would end a GUI.

    Args:
        setter: Any function that refuses with ValueError or OSError.
        args: For `setter`.

    Returns:
        Whether it accepted them.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import design
        >>> block = polyfir.down_converter_ccc(design.resampler(2.4e6, 48e3))
        >>> polyfir.try_to(block.set_center_freq, 200e3)
        True
    """
    try:
        setter(*args)
    except (ValueError, OSError) as error:
        warn("polyfir", f"ignoring {getattr(setter, '__name__', 'a setting')}: {error}")
        return False
    return True
