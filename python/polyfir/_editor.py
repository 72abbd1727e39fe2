# SPDX-License-Identifier: GPL-3.0-or-later
"""What the GRC editor evaluates. It runs on every keystroke, so it solves only to explain an error.

GRC says of a failed assert only that it failed, but shows the exception of any other expression.
So each block has a hidden parameter whose type is `check(...)`, which raises what the block would.
`given` is always the block's parameters by id, and `designer` names a function of `design`.
"""

import inspect
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

from ._formats.points import load_points
from ._formats.profile import start_of
from ._lowering import center_freqs_of
from .design import Design, DesignError, from_taps
from .design._base import MAX_DECIMATION, MAX_DELAY, MAX_GAIN, MAX_ORDER, integer, integers, number
from .design._blueprint import Blueprint
from .design._design import design_of
from .design._planner import rough_latency
from .design._request import Request
from .design._responses import DESIGNERS, request_of
from .design._spec.arguments import CONVERSIONS
from .design._structures.protocol import too_late
from .grc import Variable, filter_from, paths, samples

Given = Mapping[str, Any]

#: A limit on latency below this share of the estimate cannot be met.
HOPELESS = 0.6
#: Up to about this order in its sharpest stage, a solve is quick enough for the editor.
QUICK_ORDER = 2000


def _request(designer: str, given: Given) -> Request:
    """With GRC's 0 for what is not given."""
    function = DESIGNERS[given["response"] if designer == "variable" else designer]
    wanted = inspect.signature(function).parameters
    arguments = {
        name: None if wanted[name].default is None and value == 0 else value
        for name, value in given.items()
        if name in wanted
    }
    if designer == "magnitude" and given["file"]:
        arguments["freqs"], arguments["gains"] = load_points(given["file"])
    if designer == "channel_bank":
        arguments["channels"] = len(center_freqs_of(given["center_freqs"]))
    request = request_of(function, **arguments)
    assert request
    return request


@lru_cache(maxsize=64)
def _why_too_late(request_text: str) -> str:
    request = Request.loads(request_text)
    spec = request.spec
    if spec.max_latency >= HOPELESS * (needed := rough_latency(spec)):
        return ""
    high_rate = max(spec.samp_rate, spec.arguments.get("out_rate", 0))
    low_rate = 2 * spec.arguments["stop_edge"] if spec.response in CONVERSIONS else high_rate
    if 2 * needed * low_rate / high_rate > QUICK_ORDER:
        return str(too_late(spec, None))
    try:
        request.solve()
    except DesignError as error:
        return str(error)
    return ""


def _check_offset(name: str, value: Any, rate_name: str, rate: float) -> None:
    try:
        number(name, value, -rate / 2, rate / 2)
    except ValueError as error:
        raise ValueError(
            f"{error}: it is an offset from the middle of the band, within half of {rate_name}, "
            "and no radio frequency"
        ) from None


def _check_source(given: Given) -> None:
    if given["source"] == "file":  # It is read only when the flowgraph runs.
        if not given["file"]:
            raise ValueError("name a file of taps, or a design file")
        return
    if given["source"] == "design" and not isinstance(given["design"], Design):
        raise ValueError(f"design must be a Polyfir Design variable, not {given['design']!r:.60}")
    d = filter_from(given[given["source"]])
    if getattr(d, "taps", None) is None:
        raise ValueError("design must be a filter, and no converter or variable delay")
    if d.taps.dtype.kind == "c" and given["type"] in ("ccf", "fff"):
        raise ValueError("these taps are complex; choose a Type with Complex Taps")


def _check_paths(given: Given) -> None:
    chosen = (given[name] for name in ("standard", "paths", "samp_rate", "doppler", "delay_spread"))
    for each in paths(*chosen):
        number("a path's delay", each.delay, 0, given["max_delay"])
        number("a path's doppler", each.doppler, 0, given["samp_rate"] / 20)


def _check_delay(given: Given) -> None:
    if "paths" in given:
        return _check_paths(given)
    one = samples(1, given["unit"], number("samp_rate", given["samp_rate"], 0, math.inf, "()"))
    number("delay", given["delay"], 0, number("max_delay", given["max_delay"], 0, MAX_DELAY / one))
    number("glide", given["glide"], 0, math.inf)
    number("rate", given["rate"], -1, 1)
    start_of(given["start_time"], [(0, 0)] * bool(given["profile"]))
    if given["center_freq"] and given["type"] == "ff":
        raise ValueError("a carrier needs complex samples; set Carrier to 0, or Type to Complex")


def _check_search(given: Given) -> None:
    integer("channels", given["channels"], 2, 64)
    integer("max_offset", given["max_offset"], 1, MAX_DELAY // 2)
    window = integer("window", given["window"], 512, 1 << 20)
    if window & (window - 1):
        raise ValueError(f"window must be a power of two, not {window}")
    integer("interval", given["interval"], window, 1 << 30)


def _check_trim(given: Given) -> None:
    if abs(given["rate_offset"]) > given["trim_ppm"]:
        raise ValueError(
            f"rate_offset must be within the Trim Range, {given['trim_ppm']:g} ppm, "
            f"not {given['rate_offset']:g}"
        )


def _check_bridge(given: Given) -> None:
    number("buffer_ms", given["buffer_ms"], 1, 10_000)
    if not given["trim_ppm"]:
        raise ValueError(
            "Trim Range must be above 0: it is the most by which the clocks may differ"
        )


def _check_asleep(given: Given) -> None:
    integers("asleep", given["asleep"], 0, len(given["center_freqs"]) - 1)


def _in_range(name: str, low: float, high: float) -> Callable[[Given], object]:
    return lambda given: number(name, given[name], low, high)


def _factor(name: str) -> Callable[[Given], object]:
    return lambda given: integer(name, given[name], 1, MAX_DECIMATION)


#: What a block is checked for if it has a parameter of each id, beside its spec.
_CHECKS: dict[str, Callable[[Given], object]] = {
    "decimation": _factor("decimation"),
    "interpolation": _factor("interpolation"),
    "gain": _in_range("gain", -MAX_GAIN, MAX_GAIN),
    "latency": _in_range("latency", 0, MAX_ORDER),
    "max_latency": _in_range("max_latency", 0, math.inf),
    "samp_rate": _in_range("samp_rate", 0, math.inf),
    "source": _check_source,
    "max_delay": _check_delay,
    "max_offset": _check_search,
    "rate_offset": _check_trim,
    "buffer_ms": _check_bridge,
    "asleep": _check_asleep,
    "hang_ms": _in_range("hang_ms", 0, 1e9),
    "wake_db": _in_range("wake_db", -300, 300),
}
#: These may be None or empty. Any other that is None has an error of its own.
_OPTIONAL = ("design", "taps", "check", "edges", "delay_shown", "affinity")


def check(designer: str, given: Given, tuned_rate: str = "") -> str:
    """Raise ValueError for a mistake, or else return a parameter's type.

    `tuned_rate` is the id of the rate within which the block's centres lie.
    """
    if any(value is None and name not in _OPTIONAL for name, value in given.items()):
        return "string"
    with suppress(OSError):  # The flowgraph may run in another folder, and find its file there.
        if designer and (cause := _why_too_late(_request(designer, given).dumps())):
            raise ValueError(cause)
    for name, check_it in _CHECKS.items():
        if name in given:
            check_it(given)
    if tuned_rate:
        several = "center_freqs" in given
        for centre in given["center_freqs"] if several else [given["center_freq"]]:
            name = "each of center_freqs" if several else "center_freq"
            _check_offset(name, centre, tuned_rate, given[tuned_rate])
    return "string"


def edges(designer: str, given: Given) -> str:
    """The label that gives a converter's edges in force."""
    with suppress(ValueError, KeyError):
        spec = _request(designer, given).spec.arguments
        return f"Passes to {spec['pass_edge']:,.7g} Hz, stops from {spec['stop_edge']:,.7g} Hz"
    return "Edges in force: none"


def _solved_before(designer: str, given: Given) -> Blueprint | None:
    with suppress(ValueError, KeyError, OSError):
        return _request(designer, given).cached()
    return None


def latency(designer: str, given: Given, interpolates: bool = False) -> str:
    """The label that gives the latency and the order. The rate given may be the lower one."""
    found = _solved_before(designer, given)
    if found is None:
        return "Latency: known after the first run"
    count = given.get("latency") or found.latency
    rate = max(given.get(name, 0) for name in ("samp_rate", "in_rate", "out_rate"))
    rate *= given.get("factor", given.get("sps")) if interpolates else 1
    time = f"{1e3 * count / rate:.3g} ms, " if rate > 2 else ""
    return f"Latency: {time}{count:,.10g} samples; order {found.order:,}"


def preview(variable: Variable) -> Design | list[float]:
    """The design, or its taps, if it has been solved before; or else a stand-in with one tap."""
    d = from_taps([1.0])
    with suppress(ValueError):
        d = from_taps([1.0], variable.parameters["samp_rate"])
        request = request_of(variable.call.func, **variable.call.keywords)
        if solved := request and request.cached():
            d = design_of(solved)
    return d.taps.tolist() if variable.holds == "taps" else d
