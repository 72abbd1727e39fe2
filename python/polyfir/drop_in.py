# SPDX-License-Identifier: GPL-3.0-or-later
"""All the names of `gnuradio.filter`, with our blocks wherever there is one.

The moving averages of `gnuradio.blocks` are here too, and `gnuradio.analog`'s demodulator.
Importing this changes nothing in GNU Radio.

>>> from gnuradio.polyfir import drop_in as filter
>>> filter.fir_filter_ccf(2, [0.25, 0.5, 0.25]).taps()
[0.25, 0.5, 0.25]
"""

from gnuradio import filter as _stock

from ._accelerator import classes as _classes

_names = {key: value for key, value in vars(_stock).items() if not key.startswith("_")}
_names |= _classes.DROP_INS
globals().update(_names)
__all__ = sorted(_names)
