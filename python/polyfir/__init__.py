# SPDX-License-Identifier: GPL-3.0-or-later
"""Filters, delays and rate converters from a spec in Hz and dB: verified, fast, and retuned live.

`accelerate()` speeds up the stock filter blocks. `design` makes designs; the blocks here stream
them in a flowgraph, and `kernel` on arrays. Only the blocks need GNU Radio.

Each name is imported when it is first used, so that a stock flowgraph never waits for SciPy.
"""

from importlib import import_module as _import_module
from typing import Any as _Any

from . import _installation

__version__ = "0.4.0"

_SUBMODULES = ["channel", "design", "drop_in", "grc", "kernel"]
_NAMES_IN = {
    "_accelerator": ["accelerate"],
    "_blocks.alignment": ["align_channels_cc", "delay_estimator_cc"],
    "_blocks.converters": [
        *(f"channel_bank_{each}" for each in ("ccc", "fcc", "scc", "bcc")),
        *(f"down_converter_{each}" for each in ("ccc", "fcc", "scc", "bcc")),
        "clock_bridge_ccf",
        "clock_bridge_fff",
        "resampler_ccf",
        "resampler_fff",
        "up_converter_ccc",
    ],
    "_blocks.delays": [
        "analytic_delay_cc",
        "analytic_delay_fc",
        "variable_delay_cc",
        "variable_delay_ff",
    ],
    "_blocks.filters": [
        "decimator_ccf",
        "decimator_fff",
        "filter_ccc",
        "filter_ccf",
        "filter_fcc",
        "filter_fff",
        "fixed_point_filter_ss",
        "hilbert_fc",
        "interpolator_ccf",
        "interpolator_fff",
    ],
    "_blocks.multipath": ["multipath_cc"],
    "_formats.points": ["load_points"],
    "_formats.taps": ["load_filter"],
    "_live.callbacks": ["redesign_taps", "redesign_variable", "try_to"],
}
_HOMES = {name: home for home, names in _NAMES_IN.items() for name in names}
_WITHOUT_GNU_RADIO = ("channel", "design", "kernel", "load_filter", "load_points")

__all__ = sorted([*_SUBMODULES, *_HOMES])


def __getattr__(name: str) -> _Any:
    if name not in __all__ and name != "_editor":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name not in _WITHOUT_GNU_RADIO and _installation.lacks_blocks():
        raise ImportError(f"{name} needs GNU Radio 3.10. {_installation.HOW_TO_GET_BLOCKS}")
    try:
        module = _import_module(f".{_HOMES.get(name, name)}", __name__)
    except Exception as error:
        raise ImportError(f"gr-polyfir cannot load ({error}); run `polyfir doctor`") from error
    globals()[name] = getattr(module, name) if name in _HOMES else module
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
