# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that change the rate by any ratio."""

from collections.abc import Iterator, Sequence

from .parts import (
    ABOUT_BURSTS,
    ABOUT_MAX_LATENCY,
    ABOUT_PHASE,
    ATTENUATION,
    BUFFERS,
    BURSTS,
    COMPLEX_OR_FLOAT,
    CONTROL_TAB,
    GAIN,
    MAX_LATENCY,
    PHASE,
    RETUNING,
    RIPPLE,
    Block,
    Call,
    Entry,
    Parameter,
    keywords,
    message,
    parameter,
    stream,
    switch,
    trying,
    types,
)

EDGES = [
    parameter(f"{band}_edge", f"{band.title()} Edge (Hz)", "0").shown_if(f"{band}_edge", "part")
    for band in ("pass", "stop")
]
CENTRE = parameter("center_freq", "Center Offset (Hz)", "0")
TRIM = parameter("trim_ppm", "Trim Range (ppm)", "0", **CONTROL_TAB)
RATE_OFFSET = parameter("rate_offset", "Rate Offset (ppm)", "0", **CONTROL_TAB)
TAG_KEY = parameter("tag_key", "Tag Key", "freq", dtype="string", **CONTROL_TAB)
INPUTS = types(
    ccc=("Complex", "complex"),
    fcc=("Float to Complex", "float"),
    scc=("Complex int16 to Complex", "sc16"),
    bcc=("Complex int8 to Complex", "sc8"),
)
ASLEEP = parameter("asleep", "Channels Asleep", "[]", "int_vector").shown_if("len(asleep)", "part")
WAKES = switch("wakes", "Wake by Power", "False").shown_if("wakes", "part")
WAKE_DB = parameter("wake_db", "Wake Level (dB)", "-50").shown_if("wakes")
HANG = parameter("hang_ms", "Hang Time (ms)", "500").shown_if("wakes")
KEEP_PACE = switch("keep_pace", "Keep Pace", "False").shown_if("keep_pace", "part")

ABOUT_EDGES = (
    "An edge of 0 is chosen for you: the passband ends at 0.4 of the lower rate, and the "
    "stopband starts at 0.5. Aliases and images together stay the attenuation below the "
    "signal. The ratio of the rates cannot change while the flowgraph runs."
)
ABOUT_TRIM = (
    "To follow another clock, give a trim range. The rate offset then adds that many parts in "
    "a million to the output rate, and can change while running."
)
ABOUT_TUNING = (
    "The center is an offset from the middle of the band, and no radio frequency. It moves "
    "with no jump in phase, by a variable, by a number on the freq port or by "
    "a stream tag with the tag key."
)


def _call(designer: str, out_rate: str, *options: Parameter) -> Call:
    rates = [
        parameter("in_rate", "Input Rate (Hz)", "samp_rate"),
        parameter("out_rate", "Output Rate (Hz)", out_rate),
    ]
    return Call(
        designer,
        [*rates, *EDGES, RIPPLE, ATTENUATION.but(default="80")],
        [*options, MAX_LATENCY],
        [edge.id for edge in EDGES],
    )


def _block(
    key: str,
    paragraphs: Sequence[str],
    call: Call,
    kind: Parameter | None,
    output: Entry,
    centre: Parameter | None = None,
) -> Block:
    named = [*BURSTS, *[TAG_KEY] * bool(centre)]
    centres, sleeps = [centre] if centre else [], key == "channel_bank"
    waking = f", {keywords(HANG, KEEP_PACE)}, 'wake_db': {WAKE_DB.code} if ${{wakes}} else None"
    arguments = [
        f"{call.solved}.scaled({GAIN.code})",
        *(each.code for each in centres),
        f"**{{{keywords(*named)}{waking * sleeps}}}",
    ]
    make = f"polyfir.{key}_{'${type}' if kind else 'ccc'}({', '.join(arguments)})"
    # GRC calls back for any variable that is named, and a moved centre needs no new design.
    redesign = call.redesign.replace(_Count({}).code, "self.${id}.channels()")
    callbacks = [redesign, *(trying(f"set_{each.id}", each.code) for each in [*centres, GAIN])]
    if trims := TRIM in call.options:
        make += f"\nself.${{id}}.set_rate_offset({RATE_OFFSET.code})"
        callbacks.append(trying("set_rate_offset", RATE_OFFSET.code))
    if sleeps:
        make += f"\npolyfir.grc.set_asleep(self.${{id}}, {ASLEEP.code})"
        callbacks.append(f"polyfir.try_to(polyfir.grc.set_asleep, self.${{id}}, {ASLEEP.code})")
    rates, rest = (
        call.arguments[:2],
        [each for each in call.parameters[2:] if each.id != "channels"],
    )
    return Block(
        key,
        key.replace("_", " ").title(),
        "Rate Conversion",
        [
            *([kind] if kind else []),
            *rates,
            *centres,
            *[ASLEEP, WAKES, WAKE_DB, HANG, KEEP_PACE] * sleeps,
            *rest,
            GAIN,
            *[RATE_OFFSET] * trims,
            *named,
            BUFFERS,
        ],
        [
            *paragraphs,
            ABOUT_EDGES,
            RETUNING,
            *[ABOUT_PHASE] * (PHASE in call.options),
            *[ABOUT_TRIM] * trims,
            ABOUT_MAX_LATENCY,
            ABOUT_BURSTS,
        ],
        {"make": make, "callbacks": callbacks},
        [
            stream() if kind else stream("complex"),
            *[message("freq")] * bool(centre),
            message("spec"),
        ],
        [output, *[message("activity")] * sleeps],
        call.designer,
        ("out_rate" if key == "up_converter" else "in_rate") * bool(centre),
    )


class _Count(Parameter):
    """No parameter of the block, but an argument that follows from one."""

    @property
    def code(self) -> str:
        return "len(${center_freqs})"


def _bridge() -> Block:
    trim = parameter("trim_ppm", "Trim Range (ppm)", "2500", hide="part")
    call = _call("resampler", "samp_rate", trim)
    solved = f"{call.solved}.scaled({GAIN.code})"
    buffer = parameter("buffer_ms", "Buffer (ms)", "60")
    return Block(
        "clock_bridge",
        "Clock Bridge",
        "Rate Conversion",
        [COMPLEX_OR_FLOAT, *call.parameters[:2], buffer, *call.parameters[2:], GAIN, BUFFERS],
        [
            "Stands between a source and a sink that each keep their own time, such as a radio "
            "and a sound card, and resamples so that neither overflows nor starves. Put it just "
            "before the sink.",
            "It gives silence until its buffer has filled. After a stall, or if the clocks differ "
            "by more than the trim range, it drops or inserts once, and tags the place "
            "polyfir_slip. The buffer must exceed the bursts of both ends together.",
            ABOUT_EDGES,
        ],
        {
            "make": f"polyfir.clock_bridge_${{type}}({solved}, {buffer.code})",
            "callbacks": [call.redesign, trying("set_gain", GAIN.code)],
        },
        [stream(), message("spec")],
        [stream()],
        call.designer,
    )


def blocks() -> Iterator[Block]:
    yield _bridge()
    yield _block(
        "resampler",
        ["Changes the sample rate by any ratio, up or down."],
        _call("resampler", "44100", PHASE, TRIM),
        COMPLEX_OR_FLOAT,
        stream(),
    )
    yield _block(
        "down_converter",
        [
            "Brings the channel at the center frequency to 0 Hz, filters it, and gives it "
            "at the output rate. The edges are distances from the center.",
            ABOUT_TUNING,
        ],
        _call("resampler", "samp_rate/10", PHASE, TRIM),
        INPUTS,
        stream("complex"),
        CENTRE,
    )
    yield _block(
        "up_converter",
        [
            "Takes a signal to the output rate, and moves it from 0 Hz to the center frequency.",
            ABOUT_TUNING,
        ],
        _call("resampler", "samp_rate*10", PHASE, TRIM),
        None,
        stream("complex"),
        CENTRE,
    )
    yield _block(
        "channel_bank",
        [
            "A down converter for each center, an offset from the middle of the band, with an "
            "output each. The centers lie on no grid, and the channels share their work.",
            "A channel retunes by a variable in the list, or by a dict with the keys "
            "channel and freq, on the freq port or in a stream tag. No other channel "
            "changes.",
            "A channel that is asleep takes no arithmetic and gives no output. The key enabled "
            "in such a dict wakes it, or puts it to sleep. With Keep Pace it gives zeros, so that "
            "channels can be added for one speaker.",
            "With Wake by Power, a channel sleeps until its power passes the level, in dB of full "
            "scale, and again after the hang time below it. Each change is a message on the "
            "activity port. The bank then looks some milliseconds ahead, so no call is clipped.",
        ],
        _call("channel_bank", "samp_rate/10", _Count({"id": "channels"})),
        INPUTS,
        stream("complex", multiplicity="${ len(center_freqs) }"),
        parameter(
            "center_freqs",
            "Center Offsets (Hz)",
            "[-samp_rate/4, samp_rate/8]",
            "real_vector",
        ),
    )
