# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's throttle, whose own GRC block has another id from 3.10.6 on."""

from .parts import SAMP_RATE, Block, stream, types

#: Seconds that pass at once. A whole buffer at a time would make a display jerk.
STEP = 0.02

BLOCK = Block(
    "throttle",
    "Throttle",
    "",
    [
        types(
            gr_complex=("Complex", "complex"),
            float=("Float", "float"),
            sc16=("Complex int16", "sc16"),
            sc8=("Complex int8", "sc8"),
        ),
        SAMP_RATE,
    ],
    [
        "GNU Radio's own throttle, under a name that every 3.10 release knows. It sets the "
        "pace of a flowgraph that has no radio or sound card, and passes 20 ms of samples "
        "at a time."
    ],
    {
        "imports": "from gnuradio import blocks",
        "make": "blocks.throttle(${dict(sc16=4, sc8=2).get(str(type), 'gr.sizeof_' + str(type))}, "
        "${samp_rate}, True)\n"
        f"self.${{id}}.set_max_noutput_items(int(${{samp_rate}} * {STEP}) + 1)",
        "callbacks": ["set_sample_rate(${samp_rate})"],
    },
    [stream()],
    [stream()],
    more={"flags": ["throttle", "python"]},
)
