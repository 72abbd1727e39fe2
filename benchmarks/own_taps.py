# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's own taps with no latency added, against the stock kernels and Intel IPP."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import _race
import numpy as np
from gnuradio import filter as stock
from gnuradio.polyfir import design

from . import ipp
from .timing import CALL, ours, race, ratio, table


@dataclass
class Taps:
    name: str
    taps: list[Any]
    up: int = 1
    down: int = 1

    def _stock(self, lanes: int) -> dict[str, Any]:
        kind = "complex_taps" if np.iscomplexobj(self.taps) else lanes
        if self.up == 1:
            return {
                name.upper(): getattr(_race, f"{name}_{kind}")(self.taps, self.down)
                for name in ("fir", "fft")
            }
        return {"FIR": getattr(_race, f"rational_{lanes}")(self.taps, self.up, self.down)}

    def _transforms(self, taps: list[float], lanes: int) -> dict[str, Any]:
        return {"FFT": getattr(_race, f"fft_{lanes}")(taps, 1)} | ipp.peers(taps, lanes)

    def _each_phase(self, lanes: int) -> dict[str, Any]:
        """Interpolators that run a filter for each phase."""
        rows = np.pad(self.taps, (0, -len(self.taps) % self.up)).reshape(-1, self.up)
        phases = [self._transforms(list(taps), lanes) for taps in rows.T]
        return {
            f"{name} in phases": _race.in_phases([each[name] for each in phases])
            for name in phases[0]
        }

    def against_peers(self, lanes: int, call: int = CALL) -> tuple[float, float, str]:
        """Our MS/s at the higher rate, and the fastest peer's with its name."""
        d = design.from_taps(self.taps)
        mine = ours(d, "filter", lanes, self.down, self.up, repeatable=False)
        peers = self._stock(lanes) | ipp.peers(self.taps, lanes, self.up, self.down)
        others = {}
        if self.down == 1 < self.up:
            peers |= self._each_phase(lanes)
            others = self._transforms(self.taps, lanes)  # Spared the stuffing of zeros.
        rise = max(self.up / self.down, 1)
        for each in (mine, *peers.values()):
            each.rise = math.floor(rise)
        rates = race([mine, *peers.values(), *others.values()], call, rounds=21)
        rates[: 1 + len(peers)] = [rate * rise for rate in rates[: 1 + len(peers)]]
        fastest, name = max(zip(rates[1:], [*peers, *others], strict=True))
        return rates[0], fastest, " ".join(w for w in name.split() if not w.startswith("32f"))


def rough(count: int, down: int = 1, kind: type = float) -> Taps:
    parts = np.random.default_rng(count).standard_normal(2 * count) / count
    name = f"{count:,} random{' complex' * (kind is complex)}"
    return Taps(name, parts.view(kind)[:count].tolist(), 1, down)


def windowed(count: int, up: int, down: int) -> Taps:
    """As the Low Pass Filter block has them: Hamming, 53 / 22 over the width."""
    taps = stock.firdes.low_pass(up, 1, 0.4 / (up * down), 53 / 22 / count)
    return Taps(f"{len(taps):,} windowed", list(taps), up, down)


def default(up: int, down: int) -> Taps:
    taps = stock.rational_resampler_fff(up, down).taps()
    return Taps(f"{len(taps):,} default", list(taps), up, down)


def jobs() -> Iterator[Taps]:
    for count in (8, 16, 32, 64, 128, 257, 1025, 4001, 10000, 20000):
        yield from (rough(count, down) for down in (1, 2, 3, 4))
    for count, factor in ((1205, 10), (5781, 50)):
        yield windowed(count, 1, factor)
        yield windowed(count, factor, 1)
    for up, down in (
        (1, 2),
        (1, 5),
        (1, 40),
        (4, 1),
        (25, 1),
        (3, 2),
        (3, 25),
        (24, 25),
        (147, 160),
    ):
        yield default(up, down)
    yield from (rough(count, 1, complex) for count in (8, 64, 701, 20000))


def _rows() -> Iterator[list[object]]:
    for job in jobs():
        row: list[object] = [job.name, f"{job.up}/{job.down}"]
        for lanes in (2, 1):
            if lanes == 1 and np.iscomplexobj(job.taps):
                row += ["", "", ""]
                continue
            mine, theirs, peer = job.against_peers(lanes)
            row += [f"{mine:.0f}", f"{peer} {theirs:.0f}", ratio(mine / theirs)]
        yield row


def main() -> None:
    table(
        "A user's own taps",
        ["taps", "up/down", "complex MS/s", "fastest peer", "ratio", "real MS/s", "peer", "ratio"],
        _rows(),
    )
