# SPDX-License-Identifier: GPL-3.0-or-later
"""Filters, delays and rate converters from a spec in Hz and dB: verified, fast, and retuned live.

`design` makes designs. The blocks here stream them in a flowgraph, and `kernel` on arrays. Only the
blocks need GNU Radio.
"""

from importlib import import_module as _import_module

from . import _installation

__version__ = "0.2.0"
__all__ = [
    "align_channels_cc",
    "analytic_delay_cc",
    "analytic_delay_fc",
    "channel_bank_ccc",
    "decimator_ccf",
    "decimator_fff",
    "delay_estimator_cc",
    "design",
    "down_converter_ccc",
    "down_converter_fcc",
    "filter_ccc",
    "filter_ccf",
    "filter_fff",
    "fixed_point_filter_ss",
    "grc",
    "hilbert_fc",
    "interpolator_ccf",
    "interpolator_fff",
    "kernel",
    "load_filter",
    "redesign_taps",
    "redesign_variable",
    "resampler_ccf",
    "resampler_fff",
    "try_to",
    "up_converter_ccc",
    "variable_delay_cc",
    "variable_delay_ff",
]

try:
    from . import design, kernel
    from ._formats.taps import load_filter

    _import_module("gnuradio.gr")  # The rest needs it.
    from . import _editor, grc  # noqa: F401
    from ._blocks.alignment import align_channels_cc, delay_estimator_cc
    from ._blocks.converters import (
        channel_bank_ccc,
        down_converter_ccc,
        down_converter_fcc,
        resampler_ccf,
        resampler_fff,
        up_converter_ccc,
    )
    from ._blocks.delays import (
        analytic_delay_cc,
        analytic_delay_fc,
        variable_delay_cc,
        variable_delay_ff,
    )
    from ._blocks.filters import (
        decimator_ccf,
        decimator_fff,
        filter_ccc,
        filter_ccf,
        filter_fff,
        fixed_point_filter_ss,
        hilbert_fc,
        interpolator_ccf,
        interpolator_fff,
    )
    from ._live.callbacks import redesign_taps, redesign_variable, try_to
except Exception as error:  # So that `polyfir doctor` can start, and say why.
    _failure = error

    def __getattr__(name: str) -> object:
        if name not in __all__ or name == "design":
            raise AttributeError(name)
        if name not in ("kernel", "load_filter") and _installation.lacks_blocks():
            raise ImportError(
                f"{name} needs GNU Radio 3.10. {_installation.HOW_TO_GET_BLOCKS}"
            ) from None
        raise ImportError(
            f"gr-polyfir cannot load ({_failure}); run `polyfir doctor`"
        ) from _failure
