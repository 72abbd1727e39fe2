# SPDX-License-Identifier: GPL-3.0-or-later
"""polyfir design"""

import argparse
import inspect
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from .. import design
from .._formats.points import load_points
from ..design import Design
from ..design._responses import DESIGNERS
from ..design._spec.arguments import CONVERSIONS
from ..design._store.disk import replacing
from ..design._structures import names_for
from ._common import Duration, quantities, quantity, save_figure, use_files_for_plots

NAMES = names_for("lowpass")
_HELP = {
    "samp_rate": "in Hz, as are the edges; 2.4M and 12.5k are numbers",
    "ripple_db": "peak to peak",
    "error_db": "20 log10 of the worst error",
    "bandwidth": "a fraction of Nyquist",
    "rolloff": "of the slow rate's Nyquist band, the share by which the edges lie off it",
    "sps": "samples a symbol",
    "isi_db": "all other symbols over the main one, behind the matched filter",
    "phase": "linear, or minimum for less delay",
    "dont_care": "let the roll-off alias, for a shorter filter",
    "structure": f"for a linear-phase filter, one of {', '.join(NAMES)}",
    "minimize": "time, or multipliers for a long search",
    "method": "minimax or least_squares",
    "max_latency": "in samples, or a time such as 5ms",
    "in_rate": "in Hz, as are the edges; 2.4M and 12.5k are numbers",
    "trim_ppm": "how far the clock may be trimmed while running",
    "channels": "how many to plan for",
}
_POINTS = {
    "freqs": "in Hz, such as 0,1k,2k; or a file with a column of those, and one of gains",
    "gains": "factors, such as 1,0.9,0.5; none with a file",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    responses = parser.add_subparsers(dest="response", required=True, metavar="RESPONSE")
    for name, function in DESIGNERS.items():
        summary = (function.__doc__ or "").partition("\n")[0].replace("`", "")
        each = responses.add_parser(
            name,
            aliases=[name.replace("_", "-")] * ("_" in name),
            help=summary,
            description=summary,
        )
        each.set_defaults(function=function)
        for key, parameter in inspect.signature(function).parameters.items():
            flag, default, text = (
                "--" + key.replace("_", "-"),
                parameter.default,
                _HELP.get(key, ""),
            )
            if key in _POINTS:
                each.add_argument(key, nargs="?" if key == "gains" else None, help=_POINTS[key])
            elif default is parameter.empty:
                each.add_argument(key, type=quantity, help=text)
            elif key == "strict":
                each.add_argument(
                    "--no-strict",
                    dest=key,
                    action="store_false",
                    help="accept a design that misses",
                )
            elif isinstance(default, bool):
                each.add_argument(flag, action="store_true", help=text)
            else:
                kind: Callable[[str], object] = str if isinstance(default, str) else quantity
                kind = Duration.parse if key == "max_latency" else kind
                each.add_argument(
                    flag,
                    type=kind,
                    default=default,
                    metavar="X",
                    help=text if default is None else f"{text} (default {default})".strip(),
                )
        each.add_argument("--save", "-o", type=Path, metavar="FILE", help="write a design file")
        each.add_argument(
            "--plot", type=Path, metavar="FILE", help="write a picture of the response"
        )
        each.set_defaults(center_freq=None, taps=None, compare=False)
        if name in CONVERSIONS:
            continue
        each.add_argument(
            "--center-freq", type=quantity, metavar="HZ", help="shift the response here"
        )
        each.add_argument(
            "--taps", type=Path, metavar="FILE", help="write taps that stock blocks can load"
        )
        if "structure" in inspect.signature(function).parameters:
            each.add_argument("--compare", action="store_true", help="tabulate every structure")


class _Progress:
    """A line on standard error every second or so, once a search has run that long."""

    def __init__(self) -> None:
        self._start = self._last = time.monotonic()

    def __call__(self, line: str) -> None:
        if (now := time.monotonic()) > self._last + 1:
            self._last = now
            print(f"[{now - self._start:3.0f} s] {line}", file=sys.stderr, flush=True)


def _speed(d: Design) -> float:
    """In complex MS/s, on one core."""
    from ..kernel import Filter, VariableDelay

    if hasattr(d, "taps"):
        running: Filter | VariableDelay = Filter(d, np.complex64)
    else:
        running = VariableDelay(d, np.complex64)
        running.set_delay(0.5)
    x = np.random.default_rng(0).standard_normal(1 << 17, np.float32).view(np.complex64)
    out, times = np.empty_like(x), []
    for _ in range(15):
        start = time.perf_counter()
        running.process(x, out)
        times.append(time.perf_counter() - start)
    return len(x) / float(np.median(times)) / 1e6


def _compare(solve: Callable[..., Design], chosen: Design) -> None:
    row = "{:<21}{:>8}{:>13}{:>10}{:>8}".format
    print("\n" + row("structure", "order", "multipliers", "latency", "MS/s"))
    for name in ["direct"] if "phase" in chosen.spec else names_for(chosen.spec["response"]):
        try:
            d = solve(structure=name)
        except design.DesignError as error:
            print(f"{name:<21}unsuited: {str(error).split(': ', 1)[-1].split(';')[0]}", flush=True)
        else:
            print(row(name, d.order, d.multipliers, d.latency, f"{_speed(d):.0f}"), flush=True)


def _save_taps(d: Design, path: Path) -> None:
    """As GNU Radio's filter tool does, for the File Taps Loader block."""
    if not hasattr(d, "taps"):
        raise ValueError("a variable delay has no fixed taps; use --save")
    kind = "cbpf" if np.iscomplexobj(d.taps) else "lpf"
    rows = ["restype,fir", f"fs,{d.samp_rate!r}", f"filttype,{kind}", f"ntaps,{len(d.taps)}"]
    with replacing(path) as temporary:
        temporary.write_text(
            "\n".join([*rows, ",".join(["taps", *map(repr, d.taps.tolist())]), ""])
        )
    print(f"wrote {path}")


def _points(freqs: str, gains: str | None) -> tuple[list[float], list[float]]:
    if gains is None:
        return load_points(freqs)
    try:
        return quantities(freqs), quantities(gains)
    except argparse.ArgumentTypeError as error:
        raise ValueError(f"freqs and gains are lists with commas: {error}") from None


def run(arguments: argparse.Namespace) -> None:
    given = {
        key: getattr(arguments, key) for key in inspect.signature(arguments.function).parameters
    }
    if isinstance(latency := given.get("max_latency"), Duration):
        rates = (given.get(name) or 0 for name in ("samp_rate", "in_rate", "out_rate"))
        given["max_latency"] = latency.samples(max(rates))
    if "freqs" in given:
        given["freqs"], given["gains"] = _points(given["freqs"], given["gains"])
    solve = partial(arguments.function, **given)
    with design.progress(_Progress()):
        d = solve()
        if arguments.center_freq is not None:
            d = d.shifted(arguments.center_freq)
        print(d, flush=True)
        if arguments.save:
            d.save(arguments.save)
            print(f"wrote {arguments.save}")
        if arguments.taps:
            _save_taps(d, arguments.taps)
        if arguments.plot:
            use_files_for_plots()
            save_figure(d.plot(), arguments.plot)
        if arguments.compare:
            _compare(solve, d)
