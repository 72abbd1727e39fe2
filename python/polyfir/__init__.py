# SPDX-License-Identifier: GPL-3.0-or-later
"""Filters and delays from a spec in Hz and dB: verified, fast, and retuned live.

`design` makes designs. The blocks here stream them in a flowgraph, and `kernel` on arrays.
"""

from . import _private_packages  # noqa: F401

__version__ = "0.1.0"
__all__ = [
    "align_channels_cc",
    "analytic_delay_cc",
    "analytic_delay_fc",
    "decimator_ccf",
    "decimator_fff",
    "delay_estimator_cc",
    "design",
    "filter_ccc",
    "filter_ccf",
    "filter_fff",
    "fixed_point_filter_ss",
    "hilbert_fc",
    "interpolator_ccf",
    "interpolator_fff",
    "kernel",
    "redesign_taps",
    "redesign_variable",
    "try_to",
    "variable_delay_cc",
    "variable_delay_ff",
]

try:
    from . import _editor, design, kernel  # noqa: F401
    from ._blocks.alignment import align_channels_cc, delay_estimator_cc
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
    from ._live.tuner import redesign_taps, redesign_variable, try_to
except Exception as error:  # So that `polyfir doctor` can still start, and say why.
    _failure = error

    def __getattr__(name: str) -> object:
        if name not in __all__ or name == "design":
            raise AttributeError(name)
        raise ImportError(
            f"gr-polyfir cannot load ({_failure}); run `polyfir doctor`"
        ) from _failure
