# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that run a fixed filter, and the variable that holds one."""

from collections.abc import Iterator, Sequence

from .parts import (
    ABOUT_BURSTS,
    ABOUT_MAX_LATENCY,
    ABOUT_PHASE,
    ATTENUATION,
    BANDWIDTH,
    BUFFERS,
    BURSTS,
    COMPLEX_OR_FLOAT,
    DESIGN_TAB,
    ERROR,
    GAIN,
    MAX_LATENCY,
    PHASE,
    RETUNING,
    RIPPLE,
    SAMP_RATE,
    Block,
    Call,
    Parameter,
    in_editor,
    keywords,
    menu,
    message,
    parameter,
    stream,
    switch,
    trying,
    types,
)

STRUCTURES = [
    "auto",
    "direct",
    "spline",
    "slicewise",
    "blockwise",
    "interpolated",
    "masking",
    "generalized_masking",
    "sinusoidal",
    "fft",
    "multirate",
]
EDGE_LABELS = {
    "pass_edge": "Pass Edge (Hz)",
    "stop_edge": "Stop Edge (Hz)",
    "stop_low": "Lower Stop Edge (Hz)",
    "pass_low": "Lower Pass Edge (Hz)",
    "pass_high": "Upper Pass Edge (Hz)",
    "stop_high": "Upper Stop Edge (Hz)",
}


def _edges(**defaults: str) -> list[Parameter]:
    return [
        parameter(name, EDGE_LABELS[name], f"samp_rate{share}") for name, share in defaults.items()
    ]


EDGES = {
    "lowpass": _edges(pass_edge="/40", stop_edge="/20"),
    "highpass": _edges(stop_edge="/200", pass_edge="/100"),
    "bandpass": _edges(stop_low="*0.09", pass_low="*0.1", pass_high="*0.12", stop_high="*0.13"),
    "bandstop": _edges(pass_low="*0.09", stop_low="*0.1", stop_high="*0.11", pass_high="*0.12"),
}
SUMMARIES = {
    "lowpass": (
        "Passes 0 Hz to the pass edge within the ripple, peak to peak, and attenuates all from "
        "the stop edge up."
    ),
    "highpass": (
        "Attenuates 0 Hz to the stop edge, and passes all from the pass edge up within the "
        "ripple, peak to peak. With low edges it is a DC blocker."
    ),
    "bandpass": (
        "Passes the band between the pass edges, on both sides of 0 Hz. For one side only, use "
        "Polyfir Channel Filter."
    ),
    "bandstop": "Attenuates the band between the stop edges, on both sides of 0 Hz.",
}

STRUCTURE = menu("structure", "Structure", STRUCTURES, **DESIGN_TAB)
MINIMIZE = menu(
    "minimize",
    "Minimize",
    {"time": "Time", "multipliers": "Multipliers (slow to solve)"},
    **DESIGN_TAB,
)
PLANNING = (STRUCTURE, MINIMIZE, MAX_LATENCY)
DECIMATION = parameter("decimation", "Decimation", "1", "int").shown_if("decimation != 1", "part")
LATENCY = parameter("latency", "Fixed Latency (samples)", "0", **DESIGN_TAB)
#: For a design that has no rate of its own.
RATE_FOR_TAGS = parameter("samp_rate", "Input Rate (Hz; 0: unknown)", "0", hide="part")

ABOUT_LATENCY = (
    "Fixed Latency, in samples at the higher rate, pads every design to one delay, so that "
    "parallel branches stay aligned. 0 leaves each design its own."
)
ABOUT_RATE = (
    "With an input rate, the block sizes its buffers for it, and does not rely on rx_rate tags."
)


def fixed_filter(
    key: str,
    label: str,
    summary: str,
    call: Call,
    make: str = "filter_${type}",
    kind: Sequence[Parameter] = (COMPLEX_OR_FLOAT,),
    settings: Sequence[Parameter] = (),
    items: tuple[str, str] = ("${ type.io }", "${ type.io }"),
    centre: Parameter | None = None,
    group: str = "Filters",
    interpolation: Parameter | None = None,
) -> Block:
    """`settings` are the block's arguments after its design."""
    rate = [RATE_FOR_TAGS] * (SAMP_RATE not in call.arguments)
    named = [*rate, LATENCY, *BURSTS]
    shift = f".shifted({centre.code})" if centre else ""
    arguments = [
        f"{call.solved}{shift}.scaled({GAIN.code})",
        *(f"${{{each.id}}}" for each in settings),
        f"**{{{keywords(*named)}}}",
        *([f"**{{'interpolation': {interpolation.code}}}"] if interpolation else []),
    ]
    callbacks = [
        call.redesign,
        trying("set_gain", GAIN.code),
        *(trying("set_samp_rate", each.code) for each in rate),
    ]
    spec = list(call.arguments)
    if centre:
        spec.insert(1, centre)
        callbacks.append(trying("set_center_freq", centre.code))
    return Block(
        key,
        label,
        group,
        [
            *kind,
            *spec,
            GAIN,
            *(each for each in settings if each not in kind),
            *call.options,
            *named,
            BUFFERS,
        ],
        [
            summary,
            RETUNING,
            *[ABOUT_PHASE] * (PHASE in call.options),
            ABOUT_MAX_LATENCY,
            ABOUT_LATENCY,
            *[ABOUT_RATE] * len(rate),
            ABOUT_BURSTS,
        ],
        {"make": f"polyfir.{make}({', '.join(arguments)})", "callbacks": callbacks},
        [stream(items[0]), *[message("freq")] * bool(centre), message("spec")],
        [stream(items[1])],
        call.designer,
        "samp_rate" * bool(centre),
    )


def _selective(response: str, options: Sequence[Parameter] = (PHASE, *PLANNING)) -> Call:
    return Call(response, [SAMP_RATE, *EDGES[response], RIPPLE, ATTENUATION], options)


def _mth_band(key: str, summary: str) -> Block:
    factor = parameter("factor", "Factor", "4", "int")
    rolloff = parameter("rolloff", "Roll-off", "0.2")
    may_alias = switch("dont_care", "Roll-off May Alias", "False", hide="part")
    summary += (
        " It passes 1 - roll-off of the slow rate's band. If the signal has nothing outside "
        "that fraction, let the roll-off alias, for a cheaper filter. The factor cannot change "
        "while the flowgraph runs."
    )
    return fixed_filter(
        key,
        key.title(),
        summary,
        Call("mth_band", [factor, rolloff, ATTENUATION], [may_alias, MINIMIZE, MAX_LATENCY]),
        key + "_${type}",
        group="Rate Conversion",
    )


def _any_filter() -> Block:
    kinds = types(
        ccf=("Complex", "complex"),
        fff=("Float", "float"),
        ccc=("Complex, Complex Taps", "complex"),
        fcc=("Float to Complex, Complex Taps", "float"),
    )
    interpolation = parameter("interpolation", "Interpolation", "1", "int").shown_if(
        "interpolation != 1", "part"
    )
    repeatable = switch("repeatable", "Repeatable", "True", **DESIGN_TAB)
    sources = [
        menu("source", "Source", {"taps": "Taps", "design": "Design", "file": "File"}, hide="part"),
        parameter("taps", "Taps", "[0.25, 0.5, 0.25]", "raw").shown_if("source == 'taps'"),
        parameter(
            "design",
            "Design",
            "None",
            "raw",
        ).shown_if("source == 'design'"),
        parameter("file", "File", "", "file_open").shown_if("source == 'file'"),
        parameter(
            "pick", "Pick", "", dtype="string", hide="${ 'part' if source == 'file' else 'all' }"
        ),
    ]
    named = [RATE_FOR_TAGS, LATENCY, *BURSTS]
    # GRC takes `lp.shifted` for one word, and finds the variable in `lp .shifted`.
    chosen = (
        "${dict(taps=taps, design=design.replace('.shifted(', ' .shifted('), "
        "file=file)[str(source)]}"
    )
    made = (
        f"polyfir.grc.filter_from({chosen}, ${{pick}}, ${{max_latency}} or None).scaled(${{gain}})"
    )
    return Block(
        "filter",
        "Filter",
        "Filters",
        [
            kinds,
            *sources,
            GAIN,
            interpolation,
            DECIMATION,
            MAX_LATENCY,
            repeatable,
            *named,
            BUFFERS,
        ],
        [
            "Runs taps from anywhere, a Polyfir Design variable, or a file: a design that "
            "the polyfir command saved, or taps from GNU Radio's filter tool, MATLAB, "
            "NumPy, a spreadsheet, a Xilinx .coe or an AD9361 .ftr. If the file holds "
            "several filters, Pick names one.",
            "With an interpolation, the taps run at so many times the input rate, and need as "
            "much gain to keep the signal's level.",
            "Long taps run several times as fast if Repeatable is off: the last bits of a sample "
            "may then differ from run to run. Or let them wait, by a Max Latency in samples.",
            ABOUT_LATENCY,
            ABOUT_RATE,
            ABOUT_BURSTS,
        ],
        {
            "make": (
                f"polyfir.filter_${{type}}({made}, "
                f"${{decimation}}, **{{{keywords(interpolation, repeatable, *named)}}})"
            ),
            "callbacks": [
                f"self.${{id}}.redesign(lambda: {made})",
                trying("set_samp_rate", "${samp_rate}"),
            ],
        },
        [stream(), message("spec")],
        [stream("${ 'float' if type == 'fff' else 'complex' }")],
        "",
    )


def _variable() -> Block:
    holds = menu("holds", "Holds", {"design": "The Design", "taps": "Its Taps"}, hide="part")
    response = menu("response", "Response", list(EDGES))
    one_edge = "response in ('lowpass', 'highpass')"
    edges = [
        Parameter(each.entry).shown_if(shown)
        for name, shown in (("lowpass", one_edge), ("bandpass", f"not {one_edge}"))
        for each in EDGES[name]
    ]
    spec = [SAMP_RATE, *edges, RIPPLE, ATTENUATION, PHASE, *PLANNING]
    variable = f"polyfir.grc.Variable({holds.code}, {response.code}, {{{keywords(*spec)}}})"
    return Block(
        "design",
        "Design",
        "Filters",
        [holds, response, *spec],
        [
            "A variable that holds a design, for Polyfir Filter, or its taps, for any "
            "stock block. The direct structure gives the fewest taps.",
            "When the spec changes, it is solved in the background and then handed on. The "
            "editor never solves, so until the flowgraph has run once it shows a single "
            "tap.",
            ABOUT_MAX_LATENCY,
        ],
        {
            "var_make": f"self.${{id}} = ${{id}} = {variable}.held_by(self, '${{id}}')",
            "callbacks": [f"{variable}.hand_to(self.set_${{id}})"],
        },
        designer="variable",
        more={
            "flags": ["show_id", "python"],
            "value": f"${{ polyfir._editor.preview({in_editor(variable)}) }}",
        },
    )


def blocks() -> Iterator[Block]:
    for response, summary in SUMMARIES.items():
        yield fixed_filter(
            response, response.title(), summary, _selective(response), settings=[DECIMATION]
        )
    yield fixed_filter(
        "channel_filter",
        "Channel Filter",
        "Passes one channel, on one side of 0 Hz. Its center is an offset from the middle of the "
        "band. The edges are distances from the center, "
        "which moves with no solver, by a variable or by a number on the freq port. The "
        "channel stays where it is; Polyfir Down Converter brings it to 0 Hz.",
        _selective("lowpass"),
        "filter_ccc",
        (),
        [DECIMATION],
        ("complex", "complex"),
        parameter(
            "center_freq",
            "Center Offset (Hz)",
            "samp_rate/4",
        ),
    )
    yield fixed_filter(
        "differentiator",
        "Differentiator",
        "Gives the slope for each sample, j omega, up to the pass edge with a relative "
        "error, and attenuates all from the stop edge up.",
        Call("differentiator", [SAMP_RATE, *EDGES["lowpass"], ERROR, ATTENUATION], PLANNING),
        settings=[DECIMATION],
    )
    edge = parameter("edge", "Edge (Hz)", "samp_rate/200")
    structures = STRUCTURE.but(options=["auto", "direct", "spline", "slicewise", "fft"])
    yield fixed_filter(
        "hilbert",
        "Hilbert",
        "Gives the analytic signal: the delayed input, plus j times its Hilbert transform. "
        "The error holds from the edge to half the sample rate less the edge.",
        Call(
            "hilbert",
            [SAMP_RATE, edge, ERROR.but(default="-80")],
            [structures, MINIMIZE, MAX_LATENCY],
        ),
        "hilbert_fc",
        (),
        items=("float", "complex"),
    )
    iq = types("iq", **{"True": ("Complex int16", "sc16"), "False": ("Short", "short")})
    yield fixed_filter(
        "fixed_point_filter",
        "Fixed-Point Lowpass",
        "A lowpass on 16-bit integers, such as a USRP's sc16. It equals integer "
        "convolution bit for bit, and rounds and saturates once, at the output. The "
        "blockwise structure needs a narrow band.",
        _selective("lowpass", [STRUCTURE.but(options=["blockwise", "direct"]), MAX_LATENCY]),
        "fixed_point_filter_ss",
        [iq],
        [iq],
        ("${ iq.io }", "${ iq.io }"),
    )
    fraction = parameter("fraction", "Fraction (samples)", "0.5")
    yield fixed_filter(
        "fractional_delay",
        "Fractional Delay",
        "Delays by a whole latency plus a fixed fraction of a sample. For a delay that "
        "moves, use Polyfir Variable Delay.",
        Call("fractional_delay", [fraction, BANDWIDTH, ERROR], [MAX_LATENCY]),
        group="Delay",
    )
    yield _mth_band("decimator", "Divides the sample rate by the factor.")
    yield _mth_band(
        "interpolator",
        "Multiplies the sample rate by the factor. Every input sample comes out unchanged.",
    )
    yield _any_filter()
    yield _variable()
