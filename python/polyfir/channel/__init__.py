# SPDX-License-Identifier: GPL-3.0-or-later
"""Radio channels of many paths: the paths themselves, the standard lists of them, and a picture.

`polyfir.multipath_cc` and `kernel.Multipath` run them. docs/multipath.md is the manual.
"""

from collections.abc import Iterable
from typing import Any

from ._path import Path
from ._standards import standard

__all__ = ["Path", "plot", "standard"]


def plot(
    paths: Iterable[Path], samp_rate: float, *, seconds: float | None = None, seed: int = 0
) -> Any:
    """Draw the paths' power against delay, and the channel's gain against time and frequency.

    Args:
        paths: From 1 to 64.
        samp_rate: In Hz.
        seconds: How long to show; by default, five periods of the fastest change.
        seed: Of the fading, which is then that of a block with the same seed.

    Returns:
        The Matplotlib figure.

    Raises:
        ValueError: If an argument is out of range.

    Example:
        >>> from gnuradio.polyfir import channel
        >>> figure = channel.plot(channel.standard("EVA", 30.72e6), 30.72e6)

    References:
        P. A. Bello, IEEE Trans. Commun. Syst., 1963.
    """
    from ._plot import drawn

    return drawn(paths, samp_rate, seconds, seed)
