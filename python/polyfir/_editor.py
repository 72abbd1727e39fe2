# SPDX-License-Identifier: GPL-3.0-or-later
"""What the GRC editor evaluates. It runs on every keystroke, so nothing here solves."""

from typing import Any

from ._formats.profile import split_time
from .design import Design, from_taps
from .design._design import design_of
from .design._responses import request_of
from .grc import Variable


def reachable(designer: Any, /, *args: Any, **kwargs: Any) -> bool:
    """Whether a spec is within every limit that can be checked at once."""
    try:
        request_of(designer, *args, **kwargs)
    except ValueError:
        return False
    return True


def solvable(variable: Variable) -> bool:
    return reachable(variable.call.func, **variable.call.keywords)


def preview(variable: Variable) -> Design | list[float]:
    """The design, or its taps, if it has been solved before; or else a stand-in with one tap."""
    call = variable.call
    request = request_of(call.func, **call.keywords) if solvable(variable) else None
    solved = request and request.cached()
    d = design_of(solved) if solved else from_taps([1.0])
    return d.taps.tolist() if variable.holds == "taps" else d


def is_time(value: Any) -> bool:
    try:
        split_time("start_time", value)
    except ValueError:
        return False
    return True
