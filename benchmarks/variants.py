# SPDX-License-Identifier: GPL-3.0-or-later
"""The same races under other conditions."""

import os
from collections.abc import Iterator
from unittest import mock

from gnuradio.polyfir import kernel

from .jobs import JOBS, Job
from .timing import CALL, race, ratio, table


def _ratio(job: Job, lanes: int = 2, call: int = CALL) -> str:
    mine, theirs, _ = job.against_stock(lanes, call, rounds=9)
    return ratio(mine / theirs)


def _with_avx2(job: Job) -> str:
    """Only where a wider set is the usual one."""
    if "AVX2" not in kernel.simd_targets()[1:]:
        return ""
    with mock.patch.dict(os.environ, POLYFIR_SIMD="AVX2"):
        return _ratio(job)


def _quiet_input(job: Job) -> str:
    """The speed on silence, and on denormal numbers, over that on noise."""
    noise, *others = race([job.ours() for _ in range(3)], rounds=9, levels=(1, 0, 1e-41))
    return ", ".join(f"{rate / noise:.2f}" for rate in others)


def _rows() -> Iterator[tuple[str, ...]]:
    for job in JOBS:
        calls = (_ratio(job, call=call) for call in (64, 1024))
        short, long = race([job.ours(), job.ours()], (1024, CALL), rounds=21)
        share = f"{short / long:.0%}"
        yield job.name, _ratio(job, lanes=1), _with_avx2(job), *calls, share, _quiet_input(job)


def main() -> None:
    header = [
        "job",
        "real samples",
        "AVX2 alone",
        "calls of 64",
        "of 1,024",
        "our speed at 1,024, of that at 16,384",
        "silence, denormals",
    ]
    table("Other conditions, against stock", header, _rows())
