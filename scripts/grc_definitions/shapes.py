# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks whose response is a shape: a modem's pulse, or any magnitude."""

from collections.abc import Iterator

from .filters import DECIMATION, fixed_filter
from .parts import (
    ATTENUATION,
    MAX_LATENCY,
    PHASE,
    RIPPLE,
    SAMP_RATE,
    Block,
    Call,
    keywords,
    parameter,
)

SPS = parameter("sps", "Samples/Symbol", "4", "int")
PULSE = Call(
    "root_nyquist",
    [
        SPS,
        parameter("rolloff", "Roll-off", "0.35"),
        parameter("isi_db", "Interference (dB)", "-50"),
        ATTENUATION,
    ],
    [MAX_LATENCY],
)
ABOUT_PULSE = (
    " The pulse has unit energy, and is like a root-raised cosine, which may stand at the other "
    "end. Behind two of them, all other symbols total the interference or less."
)


class _Points(Call):
    """A file may stand for both lists."""

    @property
    def _arguments(self) -> str:
        return (
            "${samp_rate}, *polyfir.grc.points(${freqs}, ${gains}, ${file}), ${ripple_db}, "
            f"${{stop_edge}} or None, ${{atten_db}}, **{{{keywords(*self.options)}}}"
        )

    @property
    def redesign(self) -> str:
        return f"polyfir.try_to(lambda: {super().redesign})"


def blocks() -> Iterator[Block]:
    yield fixed_filter(
        "pulse_shaper",
        "Pulse Shaper",
        "Takes one sample a symbol, and gives a pulse for each. Samples/Symbol cannot change "
        "while the flowgraph runs." + ABOUT_PULSE,
        PULSE,
        group="Modems",
        interpolation=SPS,
    )
    yield fixed_filter(
        "matched_filter",
        "Matched Filter",
        "The receiver's half of Polyfir Pulse Shaper: give both the same spec. Samples/Symbol is "
        "its input's, which it may decimate." + ABOUT_PULSE,
        PULSE,
        settings=[DECIMATION],
        group="Modems",
    )
    spec = [
        SAMP_RATE,
        parameter("freqs", "Frequencies (Hz)", "[0, samp_rate/8, samp_rate/4]", "real_vector"),
        parameter("gains", "Gains (linear)", "[1, 0.8, 0.5]", "real_vector"),
        parameter("file", "File of Points", "", "file_open").shown_if("file", "part"),
        RIPPLE,
        parameter("stop_edge", "Stop Edge (Hz)", "0").shown_if("stop_edge", "part"),
        ATTENUATION.shown_if("stop_edge", "part"),
    ]
    spec[1:3] = [each.shown_if("not file") for each in spec[1:3]]
    yield fixed_filter(
        "magnitude",
        "Magnitude",
        "Follows a smooth curve through the points within the ripple, as to undo a droop or to "
        "de-emphasise. A file of two columns, headed 'Hz, dB' or 'Hz, linear', takes the place of "
        "both lists. With a stop edge above 0, it attenuates all from there up.",
        _Points("magnitude", spec, [PHASE, MAX_LATENCY]),
        settings=[DECIMATION],
    )
