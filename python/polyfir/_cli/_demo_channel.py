# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo's first part: a weak FM channel, pulled from beside a strong one."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import signal

from .. import design, down_converter_ccc
from ..design._base import Array, decibels
from ._flowgraph import taps_of

IN_RATE, OUT_RATE, CENTRE, SPACING = 2.4e6, 48e3, 200e3, 25e3
#: The neighbour's level over the channel's, in dB.
NEIGHBOUR = 50
SAMPLES = 1 << 19


def plot_spectrum(axes: Any, x: Array, rate: float, size: int, **style: Any) -> None:
    freqs, power = map(
        np.fft.fftshift,
        signal.welch(x, rate, "blackmanharris", size, return_onesided=False, detrend=False),
    )
    axes.plot(freqs / 1e3, 10 * np.log10(power + 1e-20), linewidth=0.8, **style)
    axes.set(xlabel="frequency (kHz)", ylabel="power (dB/Hz)")
    axes.legend(loc="upper right")
    axes.grid(alpha=0.3)


def _fm(centre: float, tone: float) -> Array:
    t = np.arange(SAMPLES) / IN_RATE
    return np.exp(2j * np.pi * centre * t + 2j * np.sin(2 * np.pi * tone * t))


@dataclass(frozen=True)
class Channel:
    band: Array
    output: Array

    @classmethod
    def received(cls) -> "Channel":
        d = design.resampler(IN_RATE, OUT_RATE, 8e3, 12.5e3)
        weak, strong = _fm(CENTRE, 1e3) / 10 ** (NEIGHBOUR / 20), _fm(CENTRE + SPACING, 1.3e3)
        settled = int(d.order * OUT_RATE / IN_RATE) + 1
        both, alone = (
            np.array(taps_of(x, [down_converter_ccc(d, CENTRE)])[0].data())[settled:]
            for x in (weak + strong, weak)
        )
        print(
            f"Down Converter: a channel at {CENTRE:.0f} Hz, with a neighbour {SPACING:.0f} "
            f"Hz away and {NEIGHBOUR} dB stronger\n{d}"
        )
        print(
            f"  the neighbour comes out {decibels(alone.std() / (both - alone).std()):.1f} "
            "dB below the channel\n"
        )
        return cls(weak + strong, both)

    def plot(self, before: Any, after: Any) -> None:
        plot_spectrum(before, self.band, IN_RATE, 16384, label=f"in, at {IN_RATE / 1e6:g} MS/s")
        before.set(
            title="A weak channel beside a strong one",
            xlim=((CENTRE - 2 * SPACING) / 1e3, (CENTRE + 2 * SPACING) / 1e3),
        )
        plot_spectrum(
            after,
            self.output,
            OUT_RATE,
            328,
            label=f"out, at {OUT_RATE / 1e3:g} kS/s",
            color="tab:orange",
        )
        after.set(title="After the Down Converter")
        for axes in (before, after):
            axes.set_ylim(-160, 0)
