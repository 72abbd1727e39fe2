# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that switches the drop-ins on."""

from .parts import IMPORT, Block, menu, parameter

BLOCK = Block(
    "accelerate",
    "Accelerate",
    "",
    [
        menu("report", "Report", {"False": "No", "True": "Yes"}),
        parameter("latency", "Latency (ms)", "0"),
    ],
    [
        "Put this anywhere on the canvas, and the flowgraph's stock FIR filters, FFT filters, "
        "resamplers, filterbanks, de-emphasis and quadrature demodulators run on Polyfir's engine, "
        "with the same samples and tags. So do those inside WBFM Receive and other hierarchical "
        "blocks. Disable it to get the stock flowgraph back.",
        "Latency allows so many milliseconds more from a source to a sink. The whole flowgraph "
        "then works in batches, for far less CPU: try 20. With 0, nothing waits.",
        "With Report, the console lists each filter block as it is made, and whether it is ours; "
        "then the batches; and at the end, each block's share of the CPU.",
    ],
    # As an import it runs before any block is made, wherever it stands.
    {
        "imports": f"{IMPORT}\n"
        "if '__name__' in globals():  # Not in GRC's editor, which runs imports too.\n"
        "    polyfir.accelerate(${report})",
        "make": "polyfir.accelerate(**{'latency_ms': ${latency} or None})",
    },
)
