# SPDX-License-Identifier: GPL-3.0-or-later
"""The delay that a user may allow a flowgraph, for batches. It imports nothing, and so is quick."""

MOST_MS = 2000


def seconds_of(latency_ms: object, name: str) -> float:
    try:
        value = float(latency_ms)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        value = -1
    if not 0 <= value <= MOST_MS or isinstance(latency_ms, bool):
        raise ValueError(f"{name} must be from 0 to {MOST_MS:,} milliseconds, not {latency_ms!r}")
    return value / 1e3
