# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that switches the drop-ins on."""

from .parts import IMPORT, Block, menu

BLOCK = Block(
    "accelerate",
    "Accelerate",
    "",
    [menu("report", "Report", {"False": "No", "True": "Yes"})],
    [
        "Put this anywhere on the canvas, and the flowgraph's stock FIR filters, FFT filters, "
        "resamplers, DC blockers and moving averages run on Polyfir's engine, with the same "
        "samples and tags. So do those inside WBFM Receive and other hierarchical blocks. Disable "
        "it to get the stock flowgraph back.",
        "With Report, the console lists each filter block as it is made, and whether it is ours.",
    ],
    # As an import it runs before any block is made, wherever it stands.
    {
        "imports": f"{IMPORT}\n"
        "if '__name__' in globals():  # Not in GRC's editor, which runs imports too.\n"
        "    polyfir.accelerate(${report})"
    },
)
