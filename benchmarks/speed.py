# SPDX-License-Identifier: GPL-3.0-or-later
"""The filters and the delays, each against the fastest kernels of GNU Radio and of Intel IPP."""

from collections.abc import Iterator

from .jobs import JOBS, Job
from .stock_chains import Conversion, against, down_and_up, fastest, name_of
from .timing import ratio, table


def _over_two_stages(job: Job) -> str:
    """A narrow lowpass can also be a decimator and an interpolator, if aliases may be as large
    as the stopband."""
    spec = job.design.spec
    if spec["response"] != "lowpass" or job.design.structure != "multirate":
        return ""
    edges = (spec[name] for name in ("pass_edge", "stop_edge", "ripple_db", "atten_db"))
    both = Conversion(spec["samp_rate"], spec["samp_rate"], *edges)
    if not (chains := fastest(list(down_and_up(both)))):
        return ""
    [mine], theirs = against(both, [job.ours()], chains)
    best, chain = max(zip(theirs, map(name_of, chains), strict=True))
    return f"{ratio(mine / best)}: {chain}"


def _rows() -> Iterator[tuple[object, ...]]:
    for job in JOBS:
        mine, peers = job.against([job.stock(), job.ipp()], rounds=41)
        leads = (f"{ratio(mine / rate)}: {name}" if rate else "" for rate, name in peers)
        d = job.design
        yield job.name, d.structure, d.latency, f"{mine:.0f}", *leads, _over_two_stages(job)


def main() -> None:
    header = ["job", "structure", "latency", "MS/s", "over stock", "over IPP", "over two stages"]
    table("Filters and delays", header, _rows())
