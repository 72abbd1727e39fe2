# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import os
import platform
import tempfile
from importlib import import_module

PARTS = {
    "real_time": "whole stock flowgraphs at a radio's pace, with and without polyfir run",
    "programs": "Gqrx and GNSS-SDR, where they are installed",
    "accelerated": "each drop-in against its stock block",
    "own_taps": "a user's own taps against the stock kernels and Intel IPP",
    "conversion": "converters, resamplers and channel banks against stock chains and libraries",
    "receivers": "integer and real input, and sleeping channels",
    "multipath": "the channel of many paths against the stock fading model",
    "speed": "each filter and delay against the fastest stock kernel for its spec",
    "variants": "real samples, AVX2 alone, short calls, silence and denormals",
    "resources": "liquid-dsp, the share of the core's peak, memory and design times",
    "flowgraphs": "whole flowgraphs, with nothing set by the user",
    "command": "polyfir apply on a long recording, against a stock flowgraph",
    "sweep": "120 random specs",
    "corners": "1,000 conversions in the corners of the limits; about 10 minutes",
    "multipliers": "the fewest multipliers for the papers' examples; about 15 minutes",
    "soak": "billions of samples and thousands of retunes, and the clock bridge; about 15 minutes",
    "methods": "what each of the planner's methods gains over the next best",
    "fit": "the planner's cost model, fitted again",
}
USUAL = list(PARTS)[:13]


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="./run bench",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="\n".join(f"  {name:<13}{summary}" for name, summary in PARTS.items()),
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"default: {' '.join(USUAL)}")
    parts = parser.parse_args().parts or USUAL
    if unknown := set(parts) - set(PARTS):
        parser.error(f"no part is named {unknown.pop()}; the parts are {', '.join(PARTS)}")

    with tempfile.TemporaryDirectory() as cache:
        os.environ["XDG_CACHE_HOME"] = cache  # So that every design is really solved.
        from gnuradio import gr
        from gnuradio.polyfir import kernel

        from . import ipp

        print(
            f"{platform.machine()}, {os.cpu_count()} cores, {kernel.simd_target()}, "
            f"GNU Radio {gr.version()}, {ipp.version()}"
        )
        for part in parts:
            import_module(f"{__package__}.{part}").main()


main()
