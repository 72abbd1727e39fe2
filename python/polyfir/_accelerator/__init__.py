# SPDX-License-Identifier: GPL-3.0-or-later
"""Putting the drop-ins in the stock blocks' places. docs/accelerate.md is the manual.

A flowgraph waits for this to be imported, so it imports no solver.
"""

import sys

from gnuradio import blocks
from gnuradio import filter as stock_filter

from .. import _native
from . import classes


def accelerate(report: bool = False) -> None:
    """From here on, `gnuradio.filter` and `gnuradio.blocks` make the drop-ins.

    So do the hierarchical blocks that Python builds from them. Blocks that exist already stay
    as they are, and a second call changes nothing more.

    Args:
        report: Whether to print a line for each filter block that is made, on standard error.

    Example:
        >>> from gnuradio import filter, polyfir
        >>> polyfir.accelerate()
        >>> lowpass = filter.fir_filter_ccf(5, filter.firdes.low_pass(1, 2.4e6, 100e3, 10e3))

    References:
        T. G. Stockham, Proc. AFIPS Spring Joint Computer Conference, 1966, for long taps.
    """
    _native.check_ban()
    replacements = {classes.stock_of(each): each for each in classes.DROP_INS.values()}
    if report:
        from . import reporting

        replacements |= reporting.start()
    # Some of GNU Radio's own modules hold a class under its name, and not through its package.
    packages = tuple(f"{each.__name__}." for each in (stock_filter, blocks))
    for name, module in list(sys.modules.items()):
        if f"{name}.".startswith(packages):
            for key, value in list(vars(module).items()):
                if isinstance(value, type) and value in replacements:
                    setattr(module, key, replacements[value])
