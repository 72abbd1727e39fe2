# SPDX-License-Identifier: GPL-3.0-or-later
"""The fewest multipliers that the searches find for the papers' examples, from the spec alone.

It ends with an error if any count is above the one that the manual publishes.
"""

import time
from collections.abc import Callable, Iterator
from functools import partial

from gnuradio.polyfir import design
from gnuradio.polyfir.design import Design

from .jobs import RIPPLE, case_1, case_2, hilbert, seventh_band, sharp
from .timing import table

#: A name, the spec, the published count, and the count that the manual publishes for it.
EXAMPLES: list[tuple[str, Callable[..., Design], int | str, int]] = [
    ("Case 1, slicewise", partial(case_1, structure="slicewise"), 22, 18),
    ("Case 2, slicewise", partial(case_2, structure="slicewise"), 34, 18),
    ("Case 1, any structure", case_1, 22, 5),
    ("Case 2, any structure", case_2, 34, 5),
    ("differentiator", partial(design.differentiator, 2, 0.025, 0.05, -60, 60), 20, 7),
    ("Hilbert", hilbert, 48, 34),
    (
        "Sharp, one stage with a common part",
        partial(sharp, structure="generalized_masking"),
        114,
        112,
    ),
    ("Sharp, any structure", sharp, 78, 55),
    ("7th-band, don't-care bands", seventh_band, 62, 49),
    ("complex delay", partial(design.analytic_delay, 0.6, -60), 15, 14),
    (
        "Case 1 with edges 3% higher, slicewise",
        partial(design.lowpass, 2, 0.02575, 0.0515, RIPPLE, 60, structure="slicewise"),
        "",
        18,
    ),
    (
        "Case 2 with edges 3% lower",
        partial(design.lowpass, 2, 0.00606, 0.01212, RIPPLE, 60),
        "",
        6,
    ),
    ("Sharp at 0.412", partial(design.lowpass, 2, 0.412, 0.414, RIPPLE, 60), "", 52),
]


def _rows(worse: list[str]) -> Iterator[tuple[object, ...]]:
    for name, make, published, most in EXAMPLES:
        start = time.perf_counter()
        d = make(minimize="multipliers")
        if d.multipliers > most:
            worse.append(f"{name} needs {d.multipliers}, not {most}")
        yield (
            name,
            published,
            d.multipliers,
            d.adders,
            d.latency,
            d.structure,
            f"{time.perf_counter() - start:.0f}",
        )


def main() -> None:
    header = [
        "spec",
        "published",
        "found",
        "adders",
        "latency",
        "structure",
        "search (s)",
    ]
    worse: list[str] = []
    table("Multipliers", header, _rows(worse))
    if worse:
        raise SystemExit(f"worse than docs/benchmarks.md says: {'; '.join(worse)}")
