# SPDX-License-Identifier: GPL-3.0-or-later
"""What the GRC editor evaluates. It runs on every keystroke, so nothing here solves."""

from typing import Any

from .design import Design, from_taps
from .design._design import design_of
from .design._responses import request_of


def reachable(designer: Any, /, *args: Any, **kwargs: Any) -> bool:
    """Whether a spec is within every limit that can be checked at once."""
    try:
        request_of(designer, *args, **kwargs)
    except ValueError:
        return False
    return True


def preview(holds: str, designer: Any, /, *args: Any, **kwargs: Any) -> Design | list[float]:
    """The design, or its taps, if it has been solved before; or else a stand-in with one tap."""
    request = (
        request_of(designer, *args, **kwargs) if reachable(designer, *args, **kwargs) else None
    )
    solved = request and request.cached()
    d = design_of(solved) if solved else from_taps([1.0])
    return d.taps.tolist() if holds == "taps" else d
