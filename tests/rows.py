# SPDX-License-Identifier: GPL-3.0-or-later
"""Every block, type and structure. A row here gets all the tests in test_promises.py."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from conversions import converted
from gnuradio import polyfir
from gnuradio.polyfir import design, kernel
from support import CASE_1, Live, convolved, noise, stream

C, F, S = np.complex64, np.float32, np.int16


@dataclass(frozen=True)
class Row:
    name: str
    block: Callable
    kernel: Callable
    design: Callable
    #: A second design, to retune to.
    other: Callable
    dtype: type
    out: type
    up: int = 1
    down: int = 1
    delay: float = 0
    width: int = 1
    #: Of a converter: the frequencies that it tunes its input and its output by.
    centres: tuple | None = None

    def noise(self, count, seed=0):
        x = noise(count * self.width, self.dtype, seed)
        return x.reshape(-1, self.width) if self.width > 1 else x

    def lag(self, d):
        """How far the signal is delayed, in samples at `up` times the input's rate."""
        return (d.latency + d.spec.get("fraction", 0) + self.delay) * min(self.up, self.down)

    def inputs_to_flush(self, d):
        return math.ceil((self.lag(d) + self.down) / self.up)

    def rate(self, d):
        """The input's, for tags that must agree with the design."""
        return d.samp_rate if d.samp_rate > 2 else 1e6

    def truth(self, d, x):
        if self.dtype is S:
            d = d.quantized()
            sums = np.apply_along_axis(np.convolve, 0, x.astype(np.int64), d.integer_taps)[: len(x)]
            return np.clip((sums + (1 << d.shift - 1)) >> d.shift, -32768, 32767)
        if self.centres:
            return converted(d, x, *self.centres)
        if self.delay:
            taps = np.pad(d.taps_at(self.delay % 1), (int(self.delay), 0))
            return convolved(x, taps) * (1 + (self.dtype is not self.out))
        y = convolved(np.kron(x, np.eye(self.up)[0]) * self.up, d.taps)[:: self.down]
        return np.pad(x, (d.latency, 0))[: len(x)] + 1j * y if "hilbert" in self.name else y

    def check(self, y, wanted, peak=1):
        assert len(y) == len(wanted)
        assert np.abs(y - wanted).max(initial=0) <= (0 if self.dtype is S else 1e-5 * peak)

    def stream(self, block, x, tags=(), chunk=None):
        return stream(block, x, tags, self.out, chunk)

    def live(self, block):
        return Live(block, self.dtype, self.out, self.up, self.down, self.width)

    def process(self, running, x):
        return running.process(x.ravel()).reshape(-1, *x.shape[1:])


def _lowpass(structure, spec=CASE_1):
    return partial(design.lowpass, *spec, structure=structure)


WIDE = (2, 0.4, 0.42, 0.2, 50)
FILTERS = {
    "slicewise": _lowpass("slicewise"),
    "slicewise odd": _lowpass(design.Slicewise(231, 3, [0, 20, 40, 60, 80, 100], 6)),
    "blockwise": _lowpass("blockwise"),
    "spline": _lowpass("spline"),
    "spline of 11": _lowpass(design.Spline(22, 11, 6)),
    "long spline": _lowpass("spline", (2, 0.002, 0.004, 0.1, 60)),
    "multirate": _lowpass("multirate"),
    "multirate in two steps": _lowpass("multirate", (2, 0.001, 0.002, 0.1, 60)),
    "multirate notch": partial(design.bandstop, 2, 0.28, 0.3, 0.31, 0.33, structure="multirate"),
    "multirate DC blocker": partial(design.highpass, 2, 0.002, 0.02, structure="multirate"),
    "interpolated": _lowpass("interpolated"),
    "masking": _lowpass("masking", WIDE),
    "generalized masking": _lowpass("generalized_masking", WIDE),
    "sinusoidal": _lowpass("sinusoidal", WIDE),
    "fft": _lowpass("fft", WIDE),
    "direct": _lowpass("direct", (2, 0.2, 0.3, 0.1, 60)),
    "long direct": _lowpass("direct", (2, 0.4, 0.408, 0.2, 50)),
    "DC blocker": partial(design.highpass, 2, 0.002, 0.02, structure="slicewise"),
    "narrow highpass": partial(design.highpass, 2, 0.95, 0.975, structure="spline"),
    "bandpass": partial(design.bandpass, 2, 0.28, 0.3, 0.32, 0.34, structure="slicewise"),
    "notch": partial(design.bandstop, 2, 0.28, 0.3, 0.31, 0.33, structure="spline"),
    "differentiator": partial(design.differentiator, 2, 0.025, 0.05, structure="slicewise"),
    "fft differentiator": partial(design.differentiator, 2, 0.4, 0.42, structure="fft"),
    "multirate differentiator": partial(
        design.differentiator, 2, 0.01, 0.02, structure=design.Multirate(33, [4, 4], [5, 8])
    ),
    "multirate bandpass in two steps": partial(
        design.bandpass, 2, 0.59, 0.6, 0.61, 0.62, structure=design.Multirate(36, [5, 4], [5, 9])
    ),
    "multirate at Nyquist": partial(design.highpass, 2, 0.95, 0.975, structure="multirate"),
    "multirate, odd, at Nyquist": partial(
        design.lowpass, 2, 0.975, 0.99, structure=design.Multirate(40, [3, 5], [6, 8])
    ),
    "Hilbert": partial(design.hilbert, 2, 0.01, -60, structure="slicewise"),
    "fractional delay": partial(design.fractional_delay, 0.3),
    "minimum phase": partial(design.lowpass, 2, 0.1, 0.13, phase="minimum"),
    "plain taps": partial(design.from_taps, noise(57, float) / 20),
}
_other = partial(design.lowpass, 2, 0.1, 0.15)
_hilbert = partial(design.hilbert, 2, 0.005, -60)


def _filter(name, make, suffix, down=1, other=_other):
    dtype = F if suffix == "fff" else C
    return Row(
        f"filter_{suffix} {name}" + f" by {down}" * (down > 1),
        partial(getattr(polyfir, f"filter_{suffix}"), decimation=down),
        partial(kernel.Filter, dtype=dtype, decimation=down),
        make,
        other,
        dtype,
        dtype,
        down=down,
    )


def _rate_change(kind, dtype, factor, dont_care):
    name = f"{kind}_{'fff' if dtype is F else 'ccf'}"
    return Row(
        f"{name} by {factor}",
        getattr(polyfir, name),
        partial(getattr(kernel, kind.title()), dtype=dtype),
        partial(design.mth_band, factor, 0.2, 50, dont_care=dont_care),
        partial(design.mth_band, factor, 0.15, 55),
        dtype,
        dtype,
        **{"down" if kind == "decimator" else "up": factor},
    )


def _delay(name, dtype, out, delay):
    def running(d):
        made = kernel.VariableDelay(d, dtype)
        made.set_delay(delay)
        return made

    make = getattr(design, name[:-3])
    return Row(
        name,
        partial(getattr(polyfir, name), delay=delay),
        running,
        make,
        partial(make, 0.5, -45),
        dtype,
        out,
        delay=delay,
    )


def _fixed_point(structure, width):
    return Row(
        f"fixed_point_filter_ss {structure}" + " I/Q" * (width - 1),
        partial(polyfir.fixed_point_filter_ss, iq=width == 2),
        partial(kernel.FixedPointFilter, iq=width == 2),
        FILTERS[structure],
        _lowpass("blockwise", (2, 0.02, 0.04)),
        S,
        S,
        width=width,
    )


def _converter(name, rates, centre=0, designer=design.resampler, label="", **options):
    dtype = F if name[-3] == "f" else C
    kind = name.split("_")[0]
    given = {"resampler": (), "channel": ([centre],)}.get(kind, (centre,))
    running = {
        "resampler": kernel.Resampler,
        "down": kernel.DownConverter,
        "up": kernel.UpConverter,
        "channel": kernel.ChannelBank,
    }[kind]
    ratio = Fraction(int(rates[1]), int(rates[0]))
    return Row(
        f"{name} {rates[0]:g} to {rates[1]:g} {label}".strip(),
        lambda d, **keywords: getattr(polyfir, name)(d, *given, **keywords),
        lambda d: running(d, dtype, *given),
        partial(designer, *rates, **options),
        partial(designer, *rates[:2], 0.3 * min(rates[:2]), atten_db=60, **options),
        dtype,
        F if name.endswith("fff") else C,
        ratio.numerator,
        ratio.denominator,
        centres=(0, centre) if kind == "up" else (centre, 0),
    )


ROWS = [
    *(
        _converter(name, rates)
        for name in ("resampler_fff", "resampler_ccf")
        for rates in [
            (48e3, 44.1e3),
            (1e6, 1.001e6),
            (250e3, 48e3),
            (8e3, 48e3),
            (48e3, 48e3, 1e3, 2e3),
        ]
    ),
    _converter("resampler_ccf", (48e3, 48e3), label="with trim", trim_ppm=200),
    _converter("down_converter_ccc", (2.4e6, 48e3, 8e3, 12.5e3), 200e3),
    _converter("down_converter_ccc", (2e6, 2.4e6), -300e3),
    _converter("down_converter_fcc", (1e6, 50e3), 250e3),
    _converter("up_converter_ccc", (48e3, 200e3), -50e3),
    _converter("channel_bank_ccc", (2.4e6, 48e3), 512e3, design.channel_bank, channels=64),
    _converter("channel_bank_ccc", (2.4e6, 44.1e3), -512e3, design.channel_bank, channels=64),
    *(_filter(name, make, suffix) for name, make in FILTERS.items() for suffix in ("fff", "ccf")),
    *(
        _filter(name, FILTERS[name], "ccf", down)
        for name, down in [
            ("spline", 16),
            ("slicewise", 5),
            ("masking", 2),
            ("fft", 2),
            ("direct", 3),
            ("notch", 4),
            ("multirate", 16),
            ("multirate", 25),
            ("multirate notch", 6),
        ]
    ),
    _filter("interpolated", FILTERS["interpolated"], "fff", 20),
    _filter(
        "shifted",
        lambda: FILTERS["spline"]().shifted(-0.31),
        "ccc",
        other=lambda: _other().shifted(0.5),
    ),
    _filter(
        "shifted",
        lambda: FILTERS["slicewise"]().shifted(0.77),
        "ccc",
        4,
        lambda: _other().shifted(0.1),
    ),
    _filter(
        "shifted multirate",
        lambda: FILTERS["multirate"]().shifted(0.4),
        "ccc",
        5,
        lambda: _other().shifted(-0.5),
    ),
    Row(
        "filter_fcc",
        polyfir.filter_fcc,
        partial(kernel.Filter, dtype=F),
        lambda: FILTERS["spline"]().shifted(0.3),
        lambda: _other().shifted(-0.2),
        F,
        C,
    ),
    _filter("complex taps", partial(design.from_taps, noise(33, complex) / 20), "ccc"),
    *(
        Row(
            f"hilbert_fc {s}",
            polyfir.hilbert_fc,
            kernel.Hilbert,
            partial(_hilbert, structure=s),
            partial(design.hilbert, 2, 0.05),
            F,
            C,
        )
        for s in ("spline", "slicewise", "fft", "direct")
    ),
    *(
        _rate_change(kind, dtype, factor, dont_care)
        for kind in ("decimator", "interpolator")
        for dtype in (F, C)
        for factor, dont_care in [(2, False), (7, True), (10, True)]
    ),
    _delay("variable_delay_ff", F, F, 3.25),
    _delay("variable_delay_cc", C, C, 700.625),
    _delay("analytic_delay_fc", F, C, 2.75),
    _delay("analytic_delay_cc", C, C, 40.125),
    _fixed_point("blockwise", 1),
    _fixed_point("blockwise", 2),
    _fixed_point("direct", 2),
]

#: One row for each block.
BLOCKS = list({row.name.split()[0]: row for row in ROWS[::-1]}.values())
every_block = pytest.mark.parametrize("row", BLOCKS, ids=lambda row: row.name)
every_delay = pytest.mark.parametrize(
    "row", [row for row in ROWS if row.delay], ids=lambda row: row.name
)
