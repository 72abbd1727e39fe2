# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel of many paths. docs/multipath.md has its messages, tags and profiles."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

from .. import _native_blocks
from .._formats.path_profile import Row, read_path_profile
from .._formats.profile import Time, split_time, start_of
from .._live.tuner import Tunable, Tuner
from .._lowering import real
from ..channel import Path
from ..channel._arguments import checked_paths, lowered_change, lowered_channel
from ..design import Design
from ..design._base import integer

Profile = str | os.PathLike[str] | Iterable[Sequence[Any]] | None


def _row_of(time: Time, path: int, delay: float, gain: complex | None = None) -> Row:
    return (
        split_time("a profile's time", time),
        path,
        real("a profile's delay", delay),
        gain if gain is None else complex(gain),
    )


def _rows_of(profile: Profile) -> list[Row]:
    if isinstance(profile, str | os.PathLike):
        return read_path_profile(profile) if profile else []
    try:
        return [_row_of(*each) for each in (() if profile is None else profile)]
    except TypeError:
        raise ValueError(
            "profile must be a file name, or rows of a time, a path, a delay and perhaps a gain"
        ) from None


class multipath_cc(Tunable, _native_blocks.multipath_cc):
    """A channel of up to 64 paths, each with its own moving delay, Doppler shift and fading.

    Example:
        >>> from gnuradio import polyfir
        >>> from gnuradio.polyfir import channel, design
        >>> paths = [channel.Path(0), channel.Path(7.3, 0.5, doppler=20)]
        >>> block = polyfir.multipath_cc(design.variable_delay(), paths, 1e6)
        >>> block.set_path(1, channel.Path(11, 0.25, doppler=20), ramp=50_000)

    References:
        C. W. Farrow, Proc. IEEE Int. Symp. Circuits Syst., 1988; P. A. Bello, IEEE Trans. Commun.
        Syst., 1963.
    """

    def __init__(
        self,
        d: Design,
        paths: Iterable[Path],
        samp_rate: float,
        *,
        max_delay: float = 1024,
        center_freq: float = 0,
        seed: int = 0,
        default_ramp: float = 0,
        start_time: Time | None = None,
        profile: Profile = None,
    ):
        """Make the block.

        Args:
            d: A `variable_delay` design.
            paths: From 1 to 64. One with a gain of 0 costs nothing, and can be given one later.
            samp_rate: In Hz.
            max_delay: In samples, up to 2^24.
            center_freq: In Hz: the carrier whose phase each delay should turn; 0 is off.
            seed: Of the fading.
            default_ramp: In samples, for changes that give none.
            start_time: Of the first sample, as in `variable_delay_cc`. By default it is that of the
                profile's first row, or else 0.
            profile: A file, or a list, of a time, a path's number, a delay in seconds and perhaps
                a gain.

        Raises:
            ValueError: If the design does not suit, or an argument is out of range.
        """
        rows, self._paths = _rows_of(profile), checked_paths(paths)
        usual = "profile" if rows else 0
        start = start_of(usual if start_time is None else start_time, (row[0] for row in rows))
        self._build(
            Tuner(d), *lowered_channel(self._paths, samp_rate, max_delay, center_freq, seed, start)
        )
        self.set_default_ramp(default_ramp)
        if rows:
            self.set_profile(rows)

    def set_default_ramp(self, ramp: float) -> None:
        """Set the glide of changes that give none.

        Args:
            ramp: In samples.

        Raises:
            ValueError: If it is out of range.
        """
        self._base.set_default_ramp(real("ramp", ramp))
        self._default_ramp = ramp

    def set_path(self, index: int, path: Path, ramp: float | None = None) -> None:
        """Glide a path's delay and gain to another's. Its fading and phase go on unbroken.

        Args:
            index: Its place in the list, from 0.
            path: What it is to be.
            ramp: The samples that the glide takes; by default, `default_ramp`.

        Raises:
            ValueError: If anything is out of range. The path then stays as it was.
        """
        self._base.set_path(
            *lowered_change(index, path, self._default_ramp if ramp is None else ramp)
        )
        self._paths[int(index)] = path

    def set_paths(self, paths: Iterable[Path], ramp: float | None = None) -> None:
        """Call `set_path` for each path that differs from the last that was given for its place.

        Args:
            paths: As many as there were at first.
            ramp: As in `set_path`.

        Raises:
            ValueError: If their number is wrong, or one is out of range.
        """
        if len(given := checked_paths(paths)) != len(self._paths):
            raise ValueError(f"paths must list {len(self._paths)} paths, not {len(given)}")
        for index, path in enumerate(given):
            if path != self._paths[index]:
                self.set_path(index, path, ramp)

    def set_profile(self, profile: Profile) -> None:
        """Let each path that has rows follow them, until its delay, rate or gain is set.

        Args:
            profile: A file or a list, as in the constructor. None stops following.

        Raises:
            ValueError: If a row is malformed, or a path's times do not rise.
            OSError: If the file cannot be read.
        """
        by_path: list[list[tuple[Any, ...]]] = [[] for _ in self._paths]
        for time, index, *values in _rows_of(profile):
            by_path[integer("a profile's path", index, 0, len(by_path) - 1)].append((time, *values))
        self._base.set_profile(by_path)
