# SPDX-License-Identifier: GPL-3.0-or-later
"""What Python adds to the report: the program's names for blocks, and specs for their taps."""

import functools
import inspect
import linecache
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, gr
from gnuradio import filter as stock_filter

from .. import _native_drop_in
from . import classes
from .lowpass import measure

#: A block is not told its rate, but `firdes` is. The latest few are kept, by their taps.
_rates: dict[bytes, float] = {}
RATES_KEPT = 64
#: So that edges which are printed to five figures still fit the output's rate.
ROUNDED_DOWN = 1 - 2e-4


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


def _as_a_spec(taps: Any, up: int, down: int, facts: dict[str, str]) -> str | None:
    found = measure(taps)
    if found is None or found.is_matched:
        return None
    # A Down Converter lets nothing alias into its passband, though the user's taps may.
    stop_edge = min(found.stop_edge, (1 / down - found.pass_edge) * ROUNDED_DOWN)
    if stop_edge <= found.pass_edge:
        return None
    in_rate = float(facts.get("sampling_freq", 0))
    # firdes is often given a rate of 1, which says nothing of time.
    if (rate := in_rate or _rates.get(_key(taps), 0) / up) > 2:
        rates, unit = f"Input Rate {rate:.10g}, Output Rate {rate * up / down:.10g}, ", " Hz"
    else:
        rate, rates, unit = 1, "", " of the input rate"

    def edge(cycles: float) -> str:
        return np.format_float_positional(cycles * up * rate, 5, fractional=False, trim="-") + unit

    return (
        f"as a Polyfir Down Converter: {rates}Pass Edge {edge(found.pass_edge)}, "
        f"Stop Edge {edge(stop_edge)}, Ripple {found.ripple_db:.2g} dB, "
        f"Attenuation {found.atten_db:.0f} dB, Gain {found.gain / up:.4g}"
    ) + (f", Center Frequency {facts['center_freq']} Hz" if "center_freq" in facts else "")


def _name_in_the_program() -> str | None:
    """Of the block that is being made: `name` from a line such as `self.name = ...`."""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    if frame is None:
        return None
    line = linecache.getline(frame.f_code.co_filename, frame.f_lineno)
    named = re.match(r"\s*(?:self\.)?(\w+) *= *[\w.]+\(", line)
    place = f"{Path(frame.f_code.co_filename).name}:{frame.f_lineno}"
    return f"{named[1]}, {place}" if named else place


def _tell(block: Any, args: tuple[Any, ...], kwargs: dict[str, Any], line: str) -> None:
    if name := _name_in_the_program():
        _native_drop_in.set_label(block, f"{type(block).__name__} ({name})")
    lines = [f"{line} ({name})" if name else line]
    facts = dict(re.findall(r", ([a-z_]+) (-?\d[\d.e+-]*)", line.partition(":")[0]))
    up, down = 1, int(facts.get("decimation", 1))
    if "interpolation" in facts and "decimation" in facts:  # The block may have reduced them.
        up, down = block.interpolation(), block.decimation()
    if down > up and (spec := _as_a_spec(block.taps(), up, down, facts)):
        lines.append(f"  {spec}")
    print(*(f"polyfir: {each}" for each in lines), sep="\n", file=sys.stderr, flush=True)


@functools.cache
def start() -> dict[type, type]:
    """Returns classes that only report, for the filter blocks that have no drop-in."""
    classes.listeners.append(_tell)
    _native_drop_in.start_report()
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
