# SPDX-License-Identifier: GPL-3.0-or-later
"""Putting the drop-ins in the stock blocks' places. docs/accelerate.md is the manual.

A flowgraph waits for this to be imported, so it imports no solver.
"""

import sys

from .. import _latency, _native, _native_drop_in
from . import classes, pacing


def accelerate(report: bool = False, latency_ms: float | None = None) -> None:
    """From here on, GNU Radio's own classes make the drop-ins.

    So do the hierarchical blocks that Python builds from them. Blocks that exist already stay
    as they are, and a second call changes only what it asks for.

    Args:
        report: Whether to print, on standard error, each filter block that is made, what is
            batched, and at the end each block's share of the CPU.
        latency_ms: The delay, up to 2,000, that flowgraphs which start later may add from a source
            to a sink. They then work in batches, for far less CPU. With 0, as at first, none waits.

    Raises:
        ValueError: If the latency is out of range.

    Example:
        >>> from gnuradio import filter, polyfir
        >>> polyfir.accelerate()
        >>> lowpass = filter.fir_filter_ccf(5, filter.firdes.low_pass(1, 2.4e6, 100e3, 10e3))

    References:
        T. G. Stockham, Proc. AFIPS Spring Joint Computer Conference, 1966, for long taps.
    """
    _native.check_ban()
    replacements = {classes.stock_of(each): each for each in classes.DROP_INS.values()}
    replacements |= pacing.hook_flowgraphs()
    if latency_ms is not None:
        _native_drop_in.set_latency(_latency.seconds_of(latency_ms, "latency_ms"))
    if latency_ms:
        replacements |= pacing.watch_devices()
    if report:
        from . import reporting

        replacements |= reporting.start()
    # Some of GNU Radio's own modules hold a class under its name, and not through its package.
    packages = (*(f"{each.__name__}." for each in classes.PACKAGES), "gnuradio.audio.")
    for name, module in list(sys.modules.items()):
        if f"{name}.".startswith(packages):
            for key, value in list(vars(module).items()):
                if isinstance(value, type) and value in replacements:
                    setattr(module, key, replacements[value])
