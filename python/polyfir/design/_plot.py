# SPDX-License-Identifier: GPL-3.0-or-later
"""Drawing a design against its spec."""

import textwrap
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter

from ._base import Array, decibels
from ._blueprint import Blueprint
from ._spectrum import dtft

_LIMIT: dict[str, Any] = {"color": "tab:red", "linewidth": 1.2, "linestyle": "--"}
_FRACTIONS = (0.1, 0.25, 0.5)
#: Of the frequency axis: a response that is narrower also gets a close-up.
_NARROW = 0.15
_POINTS, _GROUP = 2048, 8
_EYE_TRACES, _EYE_POINTS = 200, 32


def _db(values: Array) -> Array:
    return 20 * np.log10(np.maximum(np.abs(values), 1e-10))


def _frequency_axis(axes: Axes, design: Blueprint, label: str) -> None:
    in_hertz = design.spec.samp_rate != 2
    axes.set(
        xlabel="frequency (Hz)" if in_hertz else "frequency (fraction of Nyquist)", ylabel=label
    )
    if in_hertz:
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.margins(x=0)
    axes.grid(alpha=0.3)


def _bands(design: Blueprint) -> list[tuple[Array, Array, Array]]:
    """Frequencies across each band in the user's unit, the gain wanted there, and its tolerance."""
    target, bands = design.spec.target, []
    for band in target.bands if target else ():
        freqs = np.linspace(band.low, band.high, 2001)[band.sloped :]
        scale = band.scale(freqs) * abs(design.factor)
        if design.spec.response == "root_nyquist":
            scale *= design.real_taps.sum()
        placed = freqs * design.spec.samp_rate / 2 + (design.center_freq or 0)
        bands.append((placed, band.gain * scale, band.tolerance * scale))
    return bands


def _gain(design: Blueprint, axes: Axes) -> None:
    taps = design.taps_for(0.5)
    size = 1 << max(len(taps) * 8, 8192).bit_length()
    freqs = np.fft.fftshift(np.fft.fftfreq(size, 1 / design.spec.samp_rate))
    gain = _db(np.fft.fftshift(np.fft.fft(taps, size)))
    if not np.iscomplexobj(taps):
        freqs, gain = freqs[size // 2 :], gain[size // 2 :]
    step = max(len(gain) // 8192, 1)  # The peak of each group, so that no lobe is missed.
    axes.plot(freqs[::step], gain.reshape(-1, step).max(axis=1), linewidth=0.8, label="response")
    limits = [(f, _db(tolerance)) for f, wanted, tolerance in _bands(design) if not wanted.any()]
    if design.center_freq is not None:  # The mirror images, and what wraps around Nyquist.
        limits += [(2 * design.center_freq - f, limit) for f, limit in limits]
        limits = [
            (f + wrap * design.spec.samp_rate, limit) for f, limit in limits for wrap in (-1, 0, 1)
        ]
    for index, (band, limit) in enumerate(limits):
        axes.plot(band, limit, **_LIMIT, label=None if index else "spec")
    floor = min((limit.min() for _, limit in limits), default=gain.max() - 70)
    _frequency_axis(axes, design, "gain (dB)")
    axes.set(xlim=(freqs[0], design.spec.samp_rate / 2), ylim=(floor - 30, gain.max() + 8))
    axes.legend(loc="upper right")


def _around_passband(design: Blueprint) -> tuple[float, float] | None:
    """The frequencies out to well within the stopband, if those are a small part of all."""
    bands, centre = _bands(design), design.center_freq or 0
    passed = [freqs for freqs, wanted, _ in bands if wanted.any()]
    if len(passed) != 1 or len(bands) < 2:
        return None
    edges = [edge for freqs, *_ in bands for edge in (freqs[0], freqs[-1])]
    inner = [edge for edge in edges if centre < edge < centre + design.spec.samp_rate / 2 * 0.999]
    low, high = min(*inner, passed[0][0]), max(*inner, passed[0][-1])
    low = 2 * centre - high if design.center_freq is not None and low == centre else low
    floor = 0 if design.center_freq is None else -design.spec.samp_rate / 2
    if high - low > _NARROW * (design.spec.samp_rate / 2 - floor):
        return None
    return max(low - (high - low) / 2, floor), min(
        high + (high - low) / 2, design.spec.samp_rate / 2
    )


def _close_up(design: Blueprint, axes: Axes) -> None:
    _gain(design, axes)
    limits = _around_passband(design)
    assert limits
    freqs = np.linspace(*limits, _POINTS)
    axes.lines[0].set_data(freqs, _db(design.response(freqs)))
    axes.set_xlim(limits)
    axes.locator_params(axis="x", nbins=6)
    axes.get_legend().remove()


def _passband(design: Blueprint, axes: Axes) -> None:
    freqs, wanted, tolerance = next(band for band in _bands(design) if band[1].any())
    if design.description.converter:
        freqs = np.linspace(0, design.spec.arguments["pass_edge"], len(freqs))
    if design.center_freq is not None and freqs[0] == design.center_freq:  # Its other half.
        freqs = np.concatenate([2 * design.center_freq - freqs[::-1], freqs])
        wanted, tolerance = (np.concatenate([each[::-1], each]) for each in (wanted, tolerance))
    axes.plot(freqs, _db(design.response(freqs) / wanted), linewidth=0.8)
    for sign in (1, -1):
        axes.plot(freqs, _db(1 + sign * tolerance / wanted), **_LIMIT)
    _frequency_axis(axes, design, "passband (dB)")


def _delay_error(design: Blueprint, axes: Axes) -> None:
    freqs, _, tolerance = _bands(design)[0]
    if design.spec.response == "analytic_delay":
        freqs = freqs + (1 - freqs[-1]) / 2
    for fraction in _FRACTIONS if design.description.farrow else (design.description.fraction,):
        ideal = np.exp(
            -1j * np.pi * (freqs - (design.center_freq or 0)) * (design.latency + fraction)
        )
        axes.plot(
            freqs,
            _db(design.response(freqs, fraction) - ideal),
            linewidth=0.8,
            label=f"fraction {fraction:g}",
        )
    axes.plot(freqs, _db(tolerance), **_LIMIT, label="spec")
    axes.set_ylim(decibels(tolerance[0]) - 40, decibels(tolerance[0]) + 10)
    _frequency_axis(axes, design, "error (dB)")
    axes.legend(loc="lower right", fontsize="small")


def _conversion(design: Blueprint, axes: Axes) -> None:
    """The gain at each frequency of the higher rate's band, before it is aliased."""
    given = design.spec.arguments
    nyquist = max(given["in_rate"], given["out_rate"]) / 2
    low, high = given["pass_edge"] / 4, max(nyquist, 1.2 * given["stop_edge"])
    # The peak of each group, so that few lobes are missed.
    freqs = np.geomspace(low, high, _POINTS * _GROUP).reshape(_POINTS, _GROUP)
    gain = _db(design.response(freqs.ravel())).reshape(freqs.shape).max(axis=1)
    axes.semilogx(freqs[:, 0], gain, linewidth=0.8, label="response")
    top = decibels(abs(design.factor))
    axes.plot([given["stop_edge"], high], [top - given["atten_db"]] * 2, **_LIMIT, label="spec")
    lower = min(given["in_rate"], given["out_rate"]) / 2
    axes.axvline(lower, color="gray", linestyle=":", label="lower Nyquist frequency")
    _frequency_axis(axes, design, "gain (dB)")
    axes.set(xlim=(low, high), ylim=(top - given["atten_db"] - 30, top + 8))
    axes.legend(loc="upper right")


def _stages(design: Blueprint, axes: Axes) -> None:
    axes.axis("off")
    axes.text(
        0,
        1,
        "\n".join(getattr(design.layout, "stages", ())),
        va="top",
        fontsize="small",
        linespacing=2,
    )


def _impulse(design: Blueprint, axes: Axes) -> None:
    taps = design.taps_for(0.5)
    for part in (taps.real, taps.imag) if np.iscomplexobj(taps) else (taps,):
        axes.plot(part, linewidth=0.8, marker="." if len(taps) < 100 else None)
    axes.set(xlabel="sample", ylabel="impulse response")
    axes.grid(alpha=0.3)


def _eye(design: Blueprint, axes: Axes) -> None:
    """Of random symbols behind the pulse and its matched filter, drawn between the samples too."""
    sps, taps = design.spec.arguments["sps"], design.real_taps
    fine = -(-_EYE_POINTS // sps)
    symbols = np.zeros((_EYE_TRACES, sps))
    symbols[:, 0] = np.random.default_rng(0).choice([-1, 1], _EYE_TRACES)
    count = symbols.size
    both = dtft(taps, np.arange(count // 2 + 1) * 2 / count, design.order / 2) ** 2
    signal = fine * np.fft.irfft(np.fft.rfft(symbols.ravel()) * both, count * fine)
    around = np.arange(-sps * fine, sps * fine + 1)
    traces = signal.take(around[:, None] + np.arange(_EYE_TRACES) * sps * fine, mode="wrap")
    axes.plot(around / (sps * fine), traces, color="tab:blue", linewidth=0.5, alpha=0.3)
    axes.set(xlabel="time (symbols)", ylabel="eye, behind the matched filter", xlim=(-1, 1))
    axes.grid(alpha=0.3)


def _group_delay(design: Blueprint, axes: Axes) -> None:
    assert design.spec.target
    band = design.spec.target.passband
    freqs = np.linspace(band.low, band.high, _POINTS) * design.spec.samp_rate / 2
    axes.plot(freqs + (design.center_freq or 0), design.group_delay(freqs), linewidth=0.8)
    axes.axhline(design.latency, color="gray", linestyle=":", label="latency")
    _frequency_axis(axes, design, "group delay (samples)")
    axes.legend(loc="upper center", fontsize="small")


def plot(design: Blueprint, axes: Axes | None) -> Any:
    converts = design.description.converter is not None
    if axes is not None:
        (_conversion if converts else _gain)(design, axes)
        return axes.figure
    detail = _delay_error if design.spec.response.endswith("delay") else _passband
    views = [_gain, detail if design.spec.target else _impulse, _impulse]
    if converts:
        views = [_conversion, _passband, _stages]
    if design.spec.response == "root_nyquist":
        views[1] = _eye
    if design.spec.minimum_phase:
        views[2] = _group_delay
    is_narrow = not converts and _around_passband(design)
    views.insert(1, _close_up if is_narrow else views[0])
    names = [view.__name__ for view in views]
    figure, panels = pyplot.subplot_mosaic(
        [names[:2], names[2:]], figsize=(9, 6), layout="constrained"
    )
    for view in set(views):
        view(design, panels[view.__name__])
    figure.suptitle(
        f"{textwrap.fill(str(design.spec), 100)}\n{design.layout.structure}, order {design.order}, "
        f"latency {design.latency:.10g} samples{design.latency_as_time()}",
        fontsize="medium",
    )
    return figure
