# SPDX-License-Identifier: GPL-3.0-or-later
"""Finding the smallest size at which a design meets its target, in few attempts."""

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import TypeVar

from .._base import DesignError, report

Result = TypeVar("Result")
#: From this order up, an attempt takes a noticeable time.
WORTH_TELLING = 300


def smallest(
    attempt: Callable[[int], tuple[Result, float]],
    guess: float,
    least: int,
    most: float,
    slack: float = 0,
    step: int = 2,
) -> tuple[int, Result]:
    """The first of least, least + step, ... whose error is at most 1, and its result.

    Error falls about exponentially with size, so failures show how far there is to go. The
    answer may be the fraction `slack` too large. Raises DesignError beyond `most`.
    """

    def on_grid(size: float) -> int:
        return least + step * max(math.ceil((size - least) / step), 0)

    failed, failed_error = least - step, math.inf
    slope = 5 / max(guess, 2)
    found: tuple[int, Result] | None = None
    size = on_grid(min(guess, most))
    retreat = 0.04
    while True:
        if size > WORTH_TELLING:
            report(f"trying order {size:,}")
        result, error = attempt(size)
        if error <= 1:
            found = size, result
        else:
            error = error if error < 1e30 else 1e30
            if math.isfinite(failed_error):
                measured = math.log(failed_error / error) / (size - failed)
                slope = min(max(measured, slope / 2), slope * 2)
            failed, failed_error = size, error
        if found and found[0] - failed <= max(step, slack * found[0]):
            return found
        if not found and size >= most:
            raise DesignError(f"the error is still {error:.3g} times its tolerance at order {size}")

        if math.isfinite(failed_error):
            ahead = min(math.log(failed_error) / slope, 0.3 * failed + 2 * step)
            next_size = failed + max(ahead, slack * failed * 0.9, 1)
        else:
            next_size = (
                size - max(retreat * size, min(-math.log(error + 1e-9) / slope, size / 2)) - step
            )
            retreat = min(2 * retreat, 0.5)
        if found and math.isfinite(failed_error) and next_size > found[0] - step:
            next_size = (failed + found[0]) / 2 - step / 2
        size = max(on_grid(min(next_size, most)), failed + step)
        size = min(size, found[0] - step) if found else size


def largest(holds: Callable[[int], bool], most: int) -> int:
    """The last of 0 to `most` for which a condition that only ever ends holds, or -1."""
    return bisect_left(range(most + 1), True, key=lambda size: not holds(size)) - 1
