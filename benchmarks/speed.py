# SPDX-License-Identifier: GPL-3.0-or-later
"""The filters and the delays, each against the fastest stock kernel for its spec."""

from collections.abc import Iterator

from .jobs import JOBS
from .timing import ratio, table


def _rows() -> Iterator[tuple[object, ...]]:
    for job in JOBS:
        mine, theirs, peer = job.against_stock(rounds=61)
        d = job.design
        yield (
            job.name,
            d.structure,
            d.latency,
            f"{mine:.0f}",
            f"{peer} {theirs:.0f}",
            ratio(mine / theirs),
        )


def main() -> None:
    table(
        "Filters and delays",
        ["job", "structure", "latency", "MS/s", "stock MS/s", "ratio"],
        _rows(),
    )
