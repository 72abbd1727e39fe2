# SPDX-License-Identifier: GPL-3.0-or-later
"""Specs as users give them: checked, and turned into targets."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from inspect import signature
from types import MappingProxyType
from typing import Any

from .._base import (
    MAX_CHANNELS,
    MAX_DB,
    MAX_FACTOR,
    MAX_RATIO,
    MAX_TRIM_PPM,
    choice,
    integer,
    listed,
    number,
)
from .curve import MOST_POINTS, curve_through
from .target import Band, Target, selective

CONVERSIONS = ("resampler", "channel_bank")
#: The responses that take a `phase`.
PHASED = ("lowpass", "highpass", "bandpass", "bandstop", "magnitude", "resampler")
#: In dB. A curve that rises at its end must run on a little before it can turn.
CURVE_OVERSHOOT = 1
#: In tenths of a converter's lower rate.
DEFAULT_EDGES = {"pass_edge": 4, "stop_edge": 5}
#: In Hz: the range of a converter's rates, which is that of an `rx_rate` tag.
RATES = (1e-9, 1e15)


@dataclass(frozen=True)
class Spec:
    """A response's name with its arguments, in the user's units."""

    response: str
    arguments: Mapping[str, Any]
    target: Target | None

    @property
    def samp_rate(self) -> float:
        """The input's."""
        return float(self.arguments.get("samp_rate", self.arguments.get("in_rate", 2.0)))

    @property
    def max_latency(self) -> float:
        return float(self.arguments.get("max_latency", math.inf))

    @property
    def minimum_phase(self) -> bool:
        return self.arguments.get("phase") == "minimum"

    def within(self, max_latency: float | None) -> "Spec":
        return make_spec(self.response, **{**self.arguments, "max_latency": max_latency})

    def __str__(self) -> str:
        arguments = ", ".join(f"{name}={_brief(value)}" for name, value in self.arguments.items())
        return f"{self.response}({arguments})"


def _brief(value: Any) -> str:
    if not isinstance(value, tuple):
        return repr(value) if isinstance(value, bool | str | None) else format(value, ".10g")
    shown = [format(each, ".6g") for each in value]
    return f"[{', '.join(shown if len(shown) < 6 else [*shown[:2], '...', shown[-1]])}]"


def _nyquist(samp_rate: float) -> float:
    return number("samp_rate", samp_rate, 0, math.inf, "()") / 2


def _edges(samp_rate: float, ends: str, **edges: float) -> list[float]:
    """Check edges that must rise in turn. Each has two brackets in `ends`."""
    nyquist = _nyquist(samp_rate)
    last, name_of_last = 0.0, ""
    for (name, edge), brackets in zip(edges.items(), ends.split(), strict=True):
        try:
            last = number(name, edge, last, nyquist, brackets)
        except ValueError as error:
            raise ValueError(
                f"{error}: it lies between {name_of_last or 0} and half of samp_rate"
            ) from None
        name_of_last = name
    return [float(edge) / nyquist for edge in edges.values()]


def _ripple(ripple_db: float) -> float:
    ratio = 10 ** (number("ripple_db", ripple_db, 1.7e-5, 20) / 20)
    return (ratio - 1) / (ratio + 1)


def _attenuation(atten_db: float) -> float:
    return 10 ** (-number("atten_db", atten_db, 0, MAX_DB, "(]") / 20)


def _error(error_db: float) -> float:
    return 10 ** (number("error_db", error_db, -MAX_DB, 0, "[)") / 20)


def _lowpass(
    samp_rate: float, pass_edge: float, stop_edge: float, ripple_db: float, atten_db: float
) -> Target:
    a, b = _edges(samp_rate, "() (]", pass_edge=pass_edge, stop_edge=stop_edge)
    return selective(Band(0, a, 1, _ripple(ripple_db)), Band(b, 1, 0, _attenuation(atten_db)))


def _highpass(
    samp_rate: float, stop_edge: float, pass_edge: float, ripple_db: float, atten_db: float
) -> Target:
    a, b = _edges(samp_rate, "[) ()", stop_edge=stop_edge, pass_edge=pass_edge)
    return selective(Band(0, a, 0, _attenuation(atten_db)), Band(b, 1, 1, _ripple(ripple_db)))


def _bandpass(
    samp_rate: float,
    stop_low: float,
    pass_low: float,
    pass_high: float,
    stop_high: float,
    ripple_db: float,
    atten_db: float,
) -> Target:
    a, b, c, d = _edges(
        samp_rate,
        "[) () [) (]",
        stop_low=stop_low,
        pass_low=pass_low,
        pass_high=pass_high,
        stop_high=stop_high,
    )
    stop = _attenuation(atten_db)
    return selective(Band(0, a, 0, stop), Band(b, c, 1, _ripple(ripple_db)), Band(d, 1, 0, stop))


def _bandstop(
    samp_rate: float,
    pass_low: float,
    stop_low: float,
    stop_high: float,
    pass_high: float,
    ripple_db: float,
    atten_db: float,
) -> Target:
    a, b, c, d = _edges(
        samp_rate,
        "() () [) ()",
        pass_low=pass_low,
        stop_low=stop_low,
        stop_high=stop_high,
        pass_high=pass_high,
    )
    ripple = _ripple(ripple_db)
    return selective(
        Band(0, a, 1, ripple), Band(b, c, 0, _attenuation(atten_db)), Band(d, 1, 1, ripple)
    )


def _differentiator(
    samp_rate: float, pass_edge: float, stop_edge: float, error_db: float, atten_db: float
) -> Target:
    a, b = _edges(samp_rate, "() (]", pass_edge=pass_edge, stop_edge=stop_edge)
    bands = Band(0, a, 1, _error(error_db), sloped=True), Band(b, 1, 0, _attenuation(atten_db))
    # The slope must run on past the edge before it can turn, but never beyond the ideal's peak.
    peak = math.pi * b * (1 + bands[0].tolerance) + bands[1].tolerance
    return Target(bands, -1, -peak, peak)


def _hilbert(samp_rate: float, edge: float, error_db: float) -> Target:
    nyquist = _nyquist(samp_rate)
    low = number("edge", edge, 0, nyquist / 2, "()") / nyquist
    error = _error(error_db)
    return Target((Band(low, 1 - low, -1, error),), -1, -1 - error, 1 + error)


def _mth_band(factor: int, rolloff: float, atten_db: float, dont_care: bool) -> Target:
    m = integer("factor", factor, 2, MAX_FACTOR)
    rolloff = number("rolloff", rolloff, 0, 1, "()")
    stop = _attenuation(atten_db)
    if dont_care not in (False, True):
        raise ValueError(f"dont_care must be True or False, not {dont_care!r:.60}")
    stopbands = [((1 + rolloff) / m, 1.0)]
    if dont_care:
        centres = range(2, m + 1, 2)
        stopbands = [((c - 1 + rolloff) / m, min((c + 1 - rolloff) / m, 1.0)) for c in centres]
    # The exact zeros make the passband's error the sum of the other m - 1 images'.
    passband = Band(0, (1 - rolloff) / m, 1, (m - 1) * stop)
    return selective(passband, *(Band(low, high, 0, stop) for low, high in stopbands))


def _root_nyquist(sps: int, rolloff: float, isi_db: float, atten_db: float) -> Target:
    edge = (1 + number("rolloff", rolloff, 0, 1, "(]")) / integer("sps", sps, 2, MAX_FACTOR)
    number("isi_db", isi_db, -MAX_DB, 0, "[)")
    return Target((Band(edge, 1, 0, _attenuation(atten_db)),))


def _magnitude(
    samp_rate: float,
    freqs: Sequence[float],
    gains: Sequence[float],
    ripple_db: float,
    stop_edge: float | None,
    atten_db: float,
) -> Target:
    curve = curve_through(freqs, gains, _nyquist(samp_rate))
    bands = [Band(curve.freqs[0], curve.freqs[-1], 1, _ripple(ripple_db), curve=curve)]
    stop = _attenuation(atten_db)
    if stop_edge is not None:
        _, edge = _edges(
            samp_rate, "[] (]", **{"the last of freqs": freqs[-1]}, stop_edge=stop_edge
        )
        bands.append(Band(edge, 1, 0, stop))
    ceiling = max(curve.gains) * (1 + bands[0].tolerance) * 10 ** (CURVE_OVERSHOOT / 20)
    return Target(tuple(bands), 1, -ceiling, ceiling)


def _variable_delay(bandwidth: float, error_db: float) -> Target:
    return Target((Band(0, number("bandwidth", bandwidth, 0, 1, "()"), 1, _error(error_db)),))


def _fractional_delay(fraction: float, bandwidth: float, error_db: float) -> Target:
    number("fraction", fraction, 0, 1, "[)")
    return _variable_delay(bandwidth, error_db)


def _lower_rate(in_rate: float, out_rate: float) -> float:
    low, high = sorted(
        number(name, rate, *RATES)
        for name, rate in {"in_rate": in_rate, "out_rate": out_rate}.items()
    )
    if high > MAX_RATIO * low * (1 + 1e-12):
        raise ValueError(
            f"in_rate and out_rate must be within a ratio of {MAX_RATIO}, not {high / low:.7g}; "
            "use two converters"
        )
    return low


def _conversion(
    in_rate: float,
    out_rate: float,
    pass_edge: float,
    stop_edge: float,
    ripple_db: float,
    atten_db: float,
) -> Target:
    low = _lower_rate(in_rate, out_rate)
    try:
        passband = number("pass_edge", pass_edge, 0, low / 2, "()")
    except ValueError as error:
        raise ValueError(f"{error}: it lies below the lower rate's Nyquist frequency") from None
    try:  # The limit is a difference of decimals, which the user may have rounded otherwise.
        stopband = number("stop_edge", stop_edge, passband, (low - passband) * (1 + 1e-15), "(]")
    except ValueError as error:
        raise ValueError(
            f"{error}: it lies above pass_edge, and the two edges add up to no more than the lower "
            "rate, or signals would alias into the passband"
        ) from None
    nyquist = float(in_rate) / 2
    top = max(float(in_rate) / 2, float(out_rate) / 2, stopband)
    return selective(
        Band(0, passband / nyquist, 1, _ripple(ripple_db)),
        Band(stopband / nyquist, top / nyquist, 0, _attenuation(atten_db)),
    )


def _resampler(
    in_rate: float,
    out_rate: float,
    pass_edge: float,
    stop_edge: float,
    ripple_db: float,
    atten_db: float,
    trim_ppm: float,
) -> Target:
    number("trim_ppm", trim_ppm, 0, MAX_TRIM_PPM)
    return _conversion(in_rate, out_rate, pass_edge, stop_edge, ripple_db, atten_db)


def _channel_bank(
    in_rate: float,
    out_rate: float,
    pass_edge: float,
    stop_edge: float,
    ripple_db: float,
    atten_db: float,
    channels: int,
) -> Target:
    integer("channels", channels, 1, MAX_CHANNELS)
    return _conversion(in_rate, out_rate, pass_edge, stop_edge, ripple_db, atten_db)


def _taps(samp_rate: float) -> None:
    _nyquist(samp_rate)


_TARGETS: dict[str, Callable[..., Target | None]] = {
    "lowpass": _lowpass,
    "highpass": _highpass,
    "bandpass": _bandpass,
    "bandstop": _bandstop,
    "differentiator": _differentiator,
    "hilbert": _hilbert,
    "mth_band": _mth_band,
    "root_nyquist": _root_nyquist,
    "magnitude": _magnitude,
    "fractional_delay": _fractional_delay,
    "variable_delay": _variable_delay,
    "analytic_delay": _variable_delay,
    "resampler": _resampler,
    "channel_bank": _channel_bank,
    "from_taps": _taps,
}


def _plain(name: str, value: Any) -> Any:
    """As a design file holds it."""
    if name in ("freqs", "gains"):
        return tuple(map(float, value))
    kinds: dict[str, type] = {"factor": int, "sps": int, "channels": int, "dont_care": bool}
    return None if value is None else kinds.get(name, float)(value)


def make_spec(response: str, **arguments: Any) -> Spec:
    """Raise ValueError, naming the argument and its range, unless all are usable."""
    make_target = _TARGETS[choice("response", response, tuple(_TARGETS))]
    max_latency = arguments.pop("max_latency", None)
    # Only minimum phase is written down, so that a linear-phase spec reads as it always has.
    phase = arguments.pop("phase", "linear") if response in PHASED else "linear"
    choice("phase", phase, ("linear", "minimum"))
    for name in ("freqs", "gains") if response == "magnitude" else ():
        arguments[name] = listed(name, arguments[name], MOST_POINTS)
    if response in CONVERSIONS:
        low = _lower_rate(arguments["in_rate"], arguments["out_rate"])
        for name, tenths in DEFAULT_EDGES.items():
            if arguments[name] is None:
                arguments[name] = low * tenths / 10
    target = make_target(**arguments)
    plain = {name: _plain(name, arguments[name]) for name in signature(make_target).parameters}
    if phase == "minimum":
        plain["phase"] = "minimum"
    if max_latency is not None:
        plain["max_latency"] = number("max_latency", max_latency, 0, math.inf)
    return Spec(response, MappingProxyType(plain), target)
