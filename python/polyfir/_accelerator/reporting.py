# SPDX-License-Identifier: GPL-3.0-or-later
"""A line for each filter block that is made: what it is, and whether it is ours."""

import functools
import re
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import blocks, gr
from gnuradio import filter as stock_filter

from . import classes
from .lowpass import measure

#: By family, the first arguments of the stock blocks' constructors.
ARGUMENTS = {
    "dc_blocker": ["D"],
    "fft_filter": ["decimation"],
    "fir_filter": ["decimation"],
    "freq_xlating_fir_filter": ["decimation", "taps", "center_freq", "sampling_freq"],
    "hilbert": ["ntaps"],
    "interp_fir_filter": ["interpolation"],
    "moving_average": ["length"],
    "pfb_arb_resampler": ["rate"],
    "rational_resampler": [],
}
#: A block is not told its rate, but `firdes` is. The latest few are kept, by their taps.
_rates: dict[bytes, float] = {}
RATES_KEPT = 64


def _key(taps: Any) -> bytes:
    return np.asarray(taps, np.complex64).tobytes()


def _noting_the_rate(designer: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(designer)
    def design(*args: Any, **kwargs: Any) -> Any:
        taps = designer(*args, **kwargs)
        _rates[_key(taps)] = float(args[1] if len(args) > 1 else kwargs["sampling_freq"])
        while len(_rates) > RATES_KEPT:
            del _rates[next(iter(_rates))]
        return taps

    return design


def _as_a_spec(taps: Any, up: int, down: int, in_rate: float | None) -> str | None:
    found = measure(taps)
    if found is None:
        return None
    # firdes is often given a rate of 1, which says nothing of time.
    if (rate := in_rate or _rates.get(_key(taps), 0) / up) > 2:
        rates, unit = f"Input Rate {rate:.10g}, Output Rate {rate * up / down:.10g}, ", " Hz"
    else:
        rate, rates, unit = 1, "", " of the input rate"

    def edge(cycles: float) -> str:
        return np.format_float_positional(cycles * up * rate, 5, fractional=False, trim="-") + unit

    return (
        f"as a Polyfir Down Converter: {rates}Pass Edge {edge(found.pass_edge)}, "
        f"Stop Edge {edge(found.stop_edge)}, Ripple {found.ripple_db:.2g} dB, "
        f"Attenuation {found.atten_db:.0f} dB, Gain {found.gain / up:.4g}"
    )


def _methods(plan: str) -> str:
    """The names in what `explain()` gives, but for the stage that only takes the input in."""
    names = dict.fromkeys(re.findall(r"% +(\w+)", plan))
    return " and ".join(name for name in names if name != "input")


def describe(block: Any, args: tuple[Any, ...], kwargs: dict[str, Any], why: str | None) -> str:
    stock = next(each for each in type(block).__mro__ if each.__module__.endswith("_python"))
    family = stock.__name__.rpartition("_")[0]
    names = ARGUMENTS.get(family, []) if type(block) is stock else []
    given = {name: kwargs[name] for name in names if name in kwargs}
    given |= dict(zip(names, args, strict=False))
    given.pop("taps", None)
    if family == "rational_resampler":
        given = {"interpolation": block.interpolation(), "decimation": block.decimation()}
    taps = np.ravel(block.taps()) if family in ARGUMENTS and hasattr(block, "taps") else ()
    facts = [f"{len(taps):,} taps"] * bool(len(taps))
    facts += [f"{name} {float(value):.10g}" for name, value in given.items()]
    verdict = f"stock, as {why}" if why else f"ours, by {_methods(block.explain())}"
    lines = [f"{', '.join([type(block).__name__, *facts])}: {verdict}"]
    up, down = int(given.get("interpolation", 1)), int(given.get("decimation", 1))
    if down > up and (spec := _as_a_spec(taps, up, down, given.get("sampling_freq"))):
        lines.append(f"  {spec}")
    return "\n".join(f"polyfir: {line}" for line in lines)


def _tell(block: Any, args: tuple[Any, ...], kwargs: dict[str, Any], why: str | None) -> None:
    print(describe(block, args, kwargs, why), file=sys.stderr, flush=True)


@functools.cache
def start() -> dict[type, type]:
    """Returns classes that only report, for the filter blocks that have no drop-in."""
    classes.listeners.append(_tell)
    for name in ("low_pass", "low_pass_2"):
        designer = _noting_the_rate(getattr(stock_filter.firdes, name))
        setattr(stock_filter.firdes, name, staticmethod(designer))
    averages = [value for name, value in vars(blocks).items() if name.startswith("moving_average")]
    return {
        each: classes.standing_for(each)
        for each in [*vars(stock_filter).values(), *averages]
        if isinstance(each, type)
        and issubclass(each, gr.block)
        and each.__name__ not in classes.DROP_INS
    }
