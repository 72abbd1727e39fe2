# SPDX-License-Identifier: GPL-3.0-or-later
"""What each recorder means by the names and suffixes of its files. docs/files.md shows this.

In a pattern, `rate` and `centre` are numbers with perhaps a k, M or G; `Y m d H M S` and `ms` are
the parts of the time at which the recording began.
"""

from typing import NamedTuple

#: SigMF's name for the samples of each raw format.
RAW = {
    "cf32": "cf32_le",
    "f32": "rf32_le",
    "cs32": "ci32_le",
    "cs16": "ci16_le",
    "cu16": "cu16_le",
    "s16": "ri16_le",
    "cs8": "ci8",
    "cu8": "cu8",
    "cf64": "cf64_le",
    "f64": "rf64_le",
    "s8": "ri8",
    "u8": "ru8",
}
WRITTEN = (*RAW, "wav", "sigmf")
#: "audio" is any other that libsndfile reads.
FORMATS = (*WRITTEN, "sdriq", "blue", "linrad", "audio")

_AUDIO = "flac ogg oga opus mp3 aiff aif aifc au snd caf w64 voc sph nist paf pvf avr htk svx"
#: The format that each suffix means, whoever wrote it.
SUFFIXES = {
    **{name: name for name in (*WRITTEN, "sdriq", "blue")},
    **dict.fromkeys(_AUDIO.split(), "audio"),
    **{"sigmf-meta": "sigmf", "sigmf-data": "sigmf", "rf64": "wav", "wave": "wav"},
    **{"cfile": "cf32", "fc32": "cf32", "sc16": "cs16", "ci16": "cs16", "sc8": "cs8", "ci8": "cs8"},
    **{"fc64": "cf64", "sc32": "cs32", "c32": "cs32", "uc8": "cu8"},  # As inspectrum has them.
    # Universal Radio Hacker counts the bits of I and Q together, and the PortaPack those of each.
    **{"complex": "cf32", "complex16s": "cs8", "complex16u": "cu8"},
    **{"complex32s": "cs16", "complex32u": "cu16", "c16": "cs16", "c8": "cs8"},
}
#: These say that a file holds bare samples, and not of which type.
TYPELESS = ("raw", "bin", "dat", "iq")


class Tool(NamedTuple):
    name: str
    example: str
    pattern: str
    #: What a suffix means in this tool's names alone.
    suffixes: tuple[tuple[str, str], ...] = ()
    #: Whether its clock is the computer's local time, and not UTC.
    local_time: bool = False


_DATE, _CLOCK = r"(?P<Y>\d{4})(?P<m>\d\d)(?P<d>\d\d)", r"(?P<H>\d\d)(?P<M>\d\d)(?P<S>\d\d)"
_DASHED_CLOCK = r"(?P<H>\d\d)-(?P<M>\d\d)-(?P<S>\d\d)"

TOOLS = (
    Tool(
        "gqrx",
        "gqrx_20250102_030405_145800000_1800000_fc.raw",
        rf"gqrx_{_DATE}_{_CLOCK}_(?P<centre>\d+)_(?P<rate>\d+)_fc(?![a-z])",
        (("*", "cf32"),),
    ),
    Tool(
        "SatDump",
        "2025-01-02_03-04-05_1024000SPS_137500000Hz.s16",
        rf"(?:(?P<Y>\d{{4}})-(?P<m>\d\d)-(?P<d>\d\d)_{_DASHED_CLOCK}(?:-(?P<ms>\d{{3}}))?_"
        r"|(?<![\d.]))(?P<rate>\d+)(?-i:SPS)_(?P<centre>\d+)Hz",
        (("f32", "cf32"), ("s32", "cs32"), ("s16", "cs16"), ("s8", "cs8"), ("u8", "cu8")),
    ),
    Tool(
        "Universal Radio Hacker",
        "RTL-SDR-20250102_030405-433_92MHz-2_048MSps-1MHz.complex16s",
        # An underscore is its decimal point, and the last figure is the tuner's bandwidth.
        rf"(?:-{_DATE}_{_CLOCK})?-(?P<centre>\d+(?:_\d+)?[kMG]?)Hz"
        r"-(?P<rate>\d+(?:_\d+)?[kMG]?)(?-i:Sps)(?:-\d+(?:_\d+)?[kMG]?Hz)?",
        local_time=True,
    ),
    Tool(
        "SDR#, HDSDR and SDRuno",
        "SDRSharp_20250102_030405Z_403000kHz_IQ.wav",
        rf"(?:SDRSharp|HDSDR|SDRuno)_{_DATE}_{_CLOCK}Z_(?P<centre>\d+k?)(?:Hz)?(?=[_.])(?!_AF)",
    ),
    Tool(
        "SDRconnect",
        "SDRconnect_IQ_20250102_030405_7100000HZ.wav",
        rf"SDRconnect_IQ_{_DATE}_{_CLOCK}_(?P<centre>\d+)Hz",
    ),
    Tool(
        "SDR++",
        "baseband_403000000Hz_03-04-05_02-01-2025.wav",
        rf"baseband_(?P<centre>\d+)Hz(?:_{_DASHED_CLOCK}_(?P<d>\d\d)-(?P<m>\d\d)-(?P<Y>\d{{4}}))?",
        local_time=True,
    ),
    Tool(
        "KiwiSDR's recorder",
        "20250102T030405Z_7100000_iq.wav",
        rf"^{_DATE}[T_]{_CLOCK}Z_(?P<centre>\d+)(?:Hz)?_(?:.*_)?iq(?=\.)",
    ),
    Tool(
        "rtl_433",
        "g001_433.92M_250k.cu8",
        r"(?<![^-_ ])(?P<centre>\d+(?:\.\d+)?M)_(?P<rate>\d+(?:\.\d+)?k)(?=[-_ .]|$)",
        (("data", "cu8"),),
    ),
)
