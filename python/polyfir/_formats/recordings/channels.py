# SPDX-License-Identifier: GPL-3.0-or-later
"""Which of a recording's channels are meant, and whether two of them are I and Q."""

from collections.abc import Callable, Sequence

import numpy as np

from ...design._base import Array, integer
from ..problems import notify
from .recording import Recording


def _regroup(recording: Recording, kind: str, count: int, each: Callable[[Array], Array]) -> None:
    pieces = recording.pieces
    recording.pieces, recording.channels = lambda: map(each, pieces()), count
    recording.coding = None
    recording.datatype = kind + recording.datatype[1:]


def choose_channels(recording: Recording, picks: Sequence[int], real: bool) -> None:
    """`picks` is none for all, one channel, or those of I and Q. `real` parts I from Q."""
    path, paired = recording.files[0], recording.tracks and recording.complex
    if real and len(picks) == 2:
        raise ValueError("--real cannot go with a --channel of I and Q")
    if recording.complex and (real or (paired and len(picks) == 2)):
        _regroup(recording, "r", 2 * recording.channels, lambda piece: piece.view(np.float32))
    elif paired and any(picks):
        raise ValueError(f"{path} is read as I and Q; add --real to pick one of its two channels")
    elif paired and recording.facts.frequency is None:
        notify(f"{path}: its two channels are read as I and Q; if they are audio, give --real")
    elif recording.tracks and recording.channels > 1 and not (picks or real):
        raise ValueError(
            f"{path} has {recording.channels} channels, which may be real or pairs of I and Q; "
            "give --channel N for one, --channel I,Q for a pair, or --real for all"
        )
    columns = [integer("--channel", each, 0, recording.channels - 1) for each in picks]
    if len(columns) == 1:
        _regroup(recording, recording.datatype[0], 1, lambda piece: piece[:, columns])
    elif columns:
        if recording.complex:
            raise ValueError(f"the channels of {path} are complex; give --channel one number")
        _regroup(recording, "c", 1, lambda piece: piece.take(columns, axis=1).view(np.complex64))
