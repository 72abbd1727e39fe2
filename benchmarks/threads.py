# SPDX-License-Identifier: GPL-3.0-or-later
"""The CPU of another process's threads, which GNU Radio names after their blocks. Linux alone."""

import time
from collections import Counter
from contextlib import suppress
from pathlib import Path


def _nanoseconds(pid: int) -> Counter[str]:
    found: Counter[str] = Counter()
    for task in Path(f"/proc/{pid}/task").iterdir():
        with suppress(OSError):  # It has ended.
            found[(task / "comm").read_text().strip()] += int(
                (task / "schedstat").read_text().split()[0]
            )
    return found


def shares(pid: int, seconds: float) -> dict[str, float]:
    """Of a core, by the thread's name, over the next so many seconds."""
    before, start = _nanoseconds(pid), time.monotonic_ns()
    time.sleep(seconds)
    spent = _nanoseconds(pid) - before
    return {name: each / (time.monotonic_ns() - start) for name, each in spent.items()}
