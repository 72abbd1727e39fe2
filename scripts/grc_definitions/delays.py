# SPDX-License-Identifier: GPL-3.0-or-later
"""The variable delays, and the blocks that measure a delay."""

from collections.abc import Iterator

from gnuradio.polyfir.channel._standards import TABLES

from .parts import (
    ABOUT_BURSTS,
    BANDWIDTH,
    BUFFERS,
    BURSTS,
    CONTROL_TAB,
    ERROR,
    IMPORT,
    SAMP_RATE,
    Block,
    Call,
    Parameter,
    keywords,
    menu,
    message,
    parameter,
    stream,
    switch,
    trying,
    types,
)

ABOUT_DELAYS = [
    "Its fixed latency, a few samples, comes on top. A new delay is reached over the glide "
    "time, so a slider never clicks.",
    "The dly port, and stream tags with the tag key, take a number of samples, a pair, or "
    "a dict with any of delay, ramp, rate, phase, and offset or time. The delay input adds "
    "samples of delay to each sample.",
    "A profile file has rows of a time and a delay, both in seconds, and takes the place "
    "of Delay. Time runs from the start time, or from rx_time tags. With Profile Includes "
    "Latency, the block takes its own latency out of the profile, as gr-satellites does. "
    "With a carrier, the output also gets the phase, and so the Doppler shift, that the "
    "delay implies. Smooth Profile takes the steps out of that Doppler.",
    "Delay Offset adds to all of those, and ends no profile, so a slider can trim a pass. The "
    "start time may be a date and time in quotes, or 'profile' for that of its first row.",
    ABOUT_BURSTS,
]
ABOUT_ESTIMATES = (
    "It correlates one window in every interval. The estimate port gives a dict of delay, "
    "rate, phase, confidence and locked. With no common signal, a channel is unlocked and "
    "holds its last value."
)


def _in_samples(name: str) -> str:
    return f"polyfir.grc.samples(${{{name}}}, '${{unit}}', ${{samp_rate}})"


def _delay(key: str, summary: str, kind: Parameter, bandwidth: str, output: str) -> Block:
    call = Call(key, [BANDWIDTH.but(default=bandwidth), ERROR])
    named = [
        parameter("rate", "Rate (samples/sample)", "0", **CONTROL_TAB),
        parameter("profile", "Profile File", "", dtype="file_open", **CONTROL_TAB).shown_if(
            "profile", "part"
        ),
        switch("subtract_latency", "Profile Includes Latency", "False", **CONTROL_TAB),
        switch("smooth", "Smooth Profile", "False", **CONTROL_TAB),
        parameter("center_freq", "Carrier (Hz)", "0", **CONTROL_TAB),
        parameter("tag_key", "Tag Key", "dly", dtype="string", **CONTROL_TAB),
        *BURSTS,
    ]
    ramp = "${glide} * ${samp_rate}"
    # A plain decimal goes as text, since a float would lose its nanoseconds.
    start = "${repr(str(start_time)) if start_time.replace('.', '', 1).isdigit() else start_time}"
    options = f"{keywords(SAMP_RATE, *named)}, 'default_ramp': {ramp}, 'start_time': ({start})"
    return Block(
        key,
        key.replace("_", " ").title(),
        "Delay",
        [
            kind,
            SAMP_RATE,
            menu("unit", "Unit", {"samples": "Samples", "seconds": "Seconds"}, hide="part"),
            parameter("delay", "Delay", "0.5"),
            parameter("delay_offset", "Delay Offset", "0").shown_if("delay_offset", "part"),
            parameter(
                "max_delay",
                "Max Delay",
                "1024",
                hide="part",
            ),
            parameter("glide", "Glide Time (s)", "0.02", hide="part"),
            *call.parameters,
            parameter(
                "start_time",
                "Start Time (s)",
                "0",
                "raw",
                **CONTROL_TAB,
            ),
            *named,
            switch("delay_input", "Delay Input", "False", **CONTROL_TAB),
            BUFFERS,
        ],
        [f"{summary} {ABOUT_DELAYS[0]}", *ABOUT_DELAYS[1:]],
        {
            # Only if it is used, since an import forbids a variable of the same name.
            "imports": IMPORT + "${chr(10) + 'import time' if 'time.' in start_time else ''}",
            "make": (
                f"polyfir.{key}_${{type}}({call.solved}, {_in_samples('delay')}, "
                f"{_in_samples('max_delay')}, **{{{options}}})\n"
                f"self.${{id}}.set_delay_offset({_in_samples('delay_offset')})"
            ),
            "callbacks": [
                call.redesign,
                trying("set_delay_offset", _in_samples("delay_offset"), ramp),
                trying("set_samp_rate", "${samp_rate}"),
                trying("set_default_ramp", ramp),
                "(${profile}) or " + trying("set_delay", _in_samples("delay"), ramp),
                trying("set_delay_rate", "${rate}"),
                trying("set_center_freq", "${center_freq}"),
                trying("set_profile", "${profile}"),
            ],
        },
        [
            stream(),
            stream("float", label="extra", optional=True, hide="${ not delay_input }"),
            message("dly"),
            message("spec"),
        ],
        [stream(output)],
        key,
    )


def _multipath() -> Block:
    call = Call("variable_delay", [BANDWIDTH, ERROR])
    listed = "standard == 'list'"
    chosen = [
        menu("standard", "Channel", {"list": "List of Paths"} | {name: name for name in TABLES}),
        parameter("paths", "Paths", "[(0, 1), (2.5, 0.5)]", "raw").shown_if(listed),
        SAMP_RATE,
        parameter("doppler", "Doppler (Hz)", "0").shown_if(f"not {listed}"),
        parameter("delay_spread", "Delay Spread (s)", "100e-9").shown_if(
            "str(standard).startswith('TDL')"
        ),
    ]
    named = [
        parameter("max_delay", "Max Delay (samples)", "1024", hide="part"),
        parameter("seed", "Seed", "0", "int", hide="part"),
        parameter("center_freq", "Carrier (Hz)", "0", **CONTROL_TAB),
        parameter("profile", "Profile File", "", dtype="file_open", **CONTROL_TAB),
    ]
    paths, ramp = (
        f"polyfir.grc.paths({', '.join(each.code for each in chosen)})",
        "${glide} * ${samp_rate}",
    )
    return Block(
        "multipath",
        "Multipath",
        "Delay",
        [
            *chosen,
            *named,
            parameter("glide", "Glide Time (s)", "0.02", hide="part"),
            *call.parameters,
            BUFFERS,
        ],
        [
            "A radio channel of up to 64 paths, each with its own delay, Doppler shift and fading. "
            "Choose a standard's, with a Doppler of 0 for its usual one, or list your own.",
            "A path is (delay, gain), with the delay in samples and a plain gain that may be "
            "complex; or a dict with any of delay, gain, rate, shift, doppler, k_factor and "
            "spectrum. A slider's name may stand for any number: the path then glides, with no "
            "click. The number of paths and the sample rate cannot change while it runs.",
            "The dly port, and dly tags, take such a dict with the key path, and perhaps ramp, and "
            "offset or time. A profile file has rows of a time, a path, a delay in seconds and "
            "perhaps a gain. It begins at its first row, unless rx_time tags give the time.",
        ],
        {
            "make": (
                f"polyfir.multipath_cc({call.solved}, {paths}, ${{samp_rate}}, "
                f"**{{{keywords(*named)}, 'default_ramp': {ramp}}})"
            ),
            "callbacks": [
                call.redesign,
                trying("set_default_ramp", ramp),
                f"polyfir.try_to(lambda: self.${{id}}.set_paths({paths}))",
                trying("set_profile", "${profile}"),
            ],
        },
        [stream("complex"), message("dly"), message("spec")],
        [stream("complex")],
        call.designer,
    )


def blocks() -> Iterator[Block]:
    yield _delay(
        "variable_delay",
        "Delays by any fraction of a sample, and copies exactly at whole delays.",
        types(cc=("Complex", "complex"), ff=("Float", "float")),
        "0.8",
        "${ type.io }",
    )
    yield _delay(
        "analytic_delay",
        "Delays a band centered on a quarter of the sample rate, and removes its mirror image.",
        types(fc=("Float to Complex", "float"), cc=("Complex", "complex")),
        "0.6",
        "complex",
    )

    yield _multipath()

    search = [
        parameter("channels", "Channels", "2", "int"),
        parameter("max_offset", "Max Offset (samples)", "100000", "int"),
    ]
    windows = [
        parameter(
            "window",
            "Window (samples)",
            "8192",
            "int",
            hide="part",
        ),
        parameter("interval", "Interval (samples)", "32768", "int", hide="part"),
    ]
    streams = stream("complex", multiplicity="${ channels }")
    phase = switch("align_phase", "Align Phase", "True")
    call = Call("variable_delay", [BANDWIDTH, ERROR])
    yield Block(
        "align_channels",
        "Align Channels",
        "Delay",
        [*search, phase, *windows, *call.parameters],
        [
            "Lines receivers up with the first, to a fraction of a sample, and follows "
            "their drift. It finds offsets of either sign up to the maximum. All outputs "
            "are that maximum, and a few samples, behind the first input.",
            ABOUT_ESTIMATES,
        ],
        {
            "make": (
                f"polyfir.align_channels_cc({call.solved}, ${{channels}}, ${{max_offset}}, "
                f"**{{{keywords(*windows, phase)}}})"
            ),
            "callbacks": [call.redesign],
        },
        [streams, message("spec")],
        [streams, message("estimate")],
        call.designer,
    )
    yield Block(
        "delay_estimator",
        "Delay Estimator",
        "Delay",
        [*search, *windows],
        ["Measures how many samples each input lags the first, and its phase.", ABOUT_ESTIMATES],
        {
            "make": (
                f"polyfir.delay_estimator_cc(${{channels}}, ${{max_offset}}, "
                f"**{{{keywords(*windows)}}})"
            )
        },
        [streams],
        [message("estimate")],
        "",
    )
