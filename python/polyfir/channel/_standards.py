# SPDX-License-Identifier: GPL-3.0-or-later
"""The channels that standards define. docs/multipath.md says how each table was checked."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..design._base import number
from ._path import Path

#: TR 38.901's nominal one, in seconds.
USUAL_DELAY_SPREAD = 100e-9


class _Table(NamedTuple):
    delays: Sequence[float]
    powers_db: Sequence[float]
    doppler: float = 10  #: In Hz, unless the user gives another.
    unit: float = 0  #: Of the delays, in seconds; or 0, for the delay spread.
    steady_db: float = -math.inf  #: Of a line of sight, beside the first path.
    spectrum: str = "jakes"


def _ionosphere(delay_ms: float, spread: float) -> _Table:
    """Two equal paths. The frequency spread is twice their spectrum's standard deviation."""
    return _Table((0, delay_ms), (0, 0), spread, 1e-3, spectrum="gaussian")


# fmt: off
TABLES = {
    # 3GPP TS 36.101, annex B.2.1.
    "EPA": _Table((0, 30, 70, 90, 110, 190, 410), (0, -1, -2, -3, -8, -17.2, -20.8), 5, 1e-9),
    "EVA": _Table((0, 30, 150, 310, 370, 710, 1090, 1730, 2510),
                  (0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9), 70, 1e-9),
    "ETU": _Table((0, 50, 120, 200, 230, 500, 1600, 2300, 5000),
                  (-1, -1, -1, 0, 0, 0, -3, -5, -7), 300, 1e-9),
    # 3GPP TR 38.901, tables 7.7.2-1 to 7.7.2-5.
    "TDL-A": _Table(
        (0, 0.3819, 0.4025, 0.5868, 0.4610, 0.5375, 0.6708, 0.5750, 0.7618, 1.5375, 1.8978,
         2.2242, 2.1718, 2.4942, 2.5119, 3.0582, 4.0810, 4.4579, 4.5695, 4.7966, 5.0066, 5.3043,
         9.6586),
        (-13.4, 0, -2.2, -4, -6, -8.2, -9.9, -10.5, -7.5, -15.9, -6.6, -16.7, -12.4, -15.2, -10.8,
         -11.3, -12.7, -16.2, -18.3, -18.9, -16.6, -19.9, -29.7),
    ),
    "TDL-B": _Table(
        (0, 0.1072, 0.2155, 0.2095, 0.2870, 0.2986, 0.3752, 0.5055, 0.3681, 0.3697, 0.5700,
         0.5283, 1.1021, 1.2756, 1.5474, 1.7842, 2.0169, 2.8294, 3.0219, 3.6187, 4.1067, 4.2790,
         4.7834),
        (0, -2.2, -4, -3.2, -9.8, -1.2, -3.4, -5.2, -7.6, -3, -8.9, -9, -4.8, -5.7, -7.5, -1.9,
         -7.6, -12.2, -9.8, -11.4, -14.9, -9.2, -11.3),
    ),
    "TDL-C": _Table(
        (0, 0.2099, 0.2219, 0.2329, 0.2176, 0.6366, 0.6448, 0.6560, 0.6584, 0.7935, 0.8213,
         0.9336, 1.2285, 1.3083, 2.1704, 2.7105, 4.2589, 4.6003, 5.4902, 5.6077, 6.3065, 6.6374,
         7.0427, 8.6523),
        (-4.4, -1.2, -3.5, -5.2, -2.5, 0, -2.2, -3.9, -7.4, -7.1, -10.7, -11.1, -5.1, -6.8, -8.7,
         -13.2, -13.9, -13.9, -15.8, -17.1, -16, -15.7, -21.6, -22.8),
    ),
    "TDL-D": _Table(
        (0, 0.035, 0.612, 1.363, 1.405, 1.804, 2.596, 1.775, 4.042, 7.937, 9.424, 9.708, 12.525),
        (-13.5, -18.8, -21, -22.8, -17.9, -20.1, -21.9, -22.9, -27.8, -23.6, -24.8, -30, -27.7),
        steady_db=-0.2,
    ),
    "TDL-E": _Table(
        (0, 0.5133, 0.5440, 0.5630, 0.5440, 0.7112, 1.9092, 1.9293, 1.9589, 2.6426, 3.7136,
         5.4524, 12.0034, 20.6519),
        (-22.03, -15.8, -18.1, -19.8, -22.9, -22.4, -18.6, -20.8, -22.6, -22.3, -25.6, -20.2,
         -29.8, -29.2),
        steady_db=-0.03,
    ),
    # ITU-R F.1487, annex 3: by latitude, and by the state of the ionosphere.
    "HF-low-quiet": _ionosphere(0.5, 0.5),
    "HF-low-moderate": _ionosphere(2, 1.5),
    "HF-low-disturbed": _ionosphere(6, 10),
    "HF-mid-quiet": _ionosphere(0.5, 0.1),
    "HF-mid-moderate": _ionosphere(1, 0.5),
    "HF-mid-disturbed": _ionosphere(2, 1),
    "HF-mid-NVIS": _ionosphere(7, 1),
    "HF-high-quiet": _ionosphere(1, 0.5),
    "HF-high-moderate": _ionosphere(3, 10),
    "HF-high-disturbed": _ionosphere(7, 30),
}
# fmt: on


def standard(
    name: str, samp_rate: float, *, doppler: float | None = None, delay_spread: float | None = None
) -> list[Path]:
    """The paths of a standard's channel. Their powers total 1, and no delay is rounded.

    Args:
        name: "EPA", "EVA" or "ETU"; "TDL-A" to "TDL-E"; or one such as "HF-mid-moderate".
        samp_rate: In Hz.
        doppler: In Hz. By default 5, 70 and 300 for the first three, 10 for a TDL, and for HF its
            frequency spread.
        delay_spread: Of a TDL, in seconds; by default 100 ns.

    Returns:
        A list of paths.

    Raises:
        ValueError: If the name is unknown, or an argument is out of range.

    Example:
        >>> from gnuradio.polyfir import channel
        >>> len(channel.standard("TDL-C", 30.72e6, doppler=100, delay_spread=300e-9))
        24

    References:
        3GPP TS 36.101 and TR 38.901; Recommendation ITU-R F.1487.
    """
    table = next((each for key, each in TABLES.items() if key.lower() == str(name).lower()), None)
    if table is None:
        raise ValueError(f"no standard is named {name!r:.60}; they are {', '.join(TABLES)}")
    if table.unit and delay_spread is not None:
        raise ValueError(f"delay_spread scales a TDL, and {name} has delays of its own")
    spread = USUAL_DELAY_SPREAD if delay_spread is None else delay_spread
    unit = table.unit or number("delay_spread, in seconds,", spread, 0, 1)
    rate = number("samp_rate", samp_rate, 0, math.inf, "()")
    doppler = number("doppler", table.doppler if doppler is None else doppler, 0, rate / 20)
    fading = [10 ** (each / 10) for each in table.powers_db]
    steady = [10 ** (table.steady_db / 10), *[0] * (len(fading) - 1)]
    total = sum(fading) + sum(steady)
    return [
        Path(
            delay * unit * rate,
            math.sqrt((power + line) / total),
            doppler=doppler,
            k_factor=line / power,
            spectrum=table.spectrum,
        )
        for delay, power, line in zip(table.delays, fading, steady, strict=True)
    ]
