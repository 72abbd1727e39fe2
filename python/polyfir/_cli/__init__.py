# SPDX-License-Identifier: GPL-3.0-or-later
"""The `polyfir` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module

from .. import __version__
from .._installation import HOW_TO_GET_BLOCKS, lacks_blocks

COMMANDS = {
    "run": "run a stock flowgraph, script or compiled program, unchanged, for less CPU",
    "design": "solve a spec; print its report, and save a design file, taps or a plot",
    "apply": "tune, resample, filter or delay a recording or a stream",
    "analyze": "report the type, symmetry and response of a taps file",
    "demo": "speed up stock flowgraphs on this machine, and show the other blocks at work",
    "doctor": "look for a broken set-up, and print the mend",
    "examples": "copy the example flowgraphs into a folder",
    "grc": "open GNU Radio Companion with these blocks",
}


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: object):
        # Left to find the terminal's width, argparse would import shutil at every start.
        width = os.get_terminal_size(1).columns if os.isatty(1) else 0
        options["formatter_class"] = partial(argparse.HelpFormatter, width=(width or 80) - 2)
        super().__init__(**options)  # type: ignore[arg-type]
        self._negative_number_matcher = re.compile(r"-\.?\d")  # So that -12.5k is no option.


def main(argv: Sequence[str] | None = None) -> int:
    result = _command(list(sys.argv[1:] if argv is None else argv))
    if callable(result):  # A user's program, whose warnings and errors are not ours to reword.
        result()
        return 0
    return result


def _command(words: list[str]) -> int | Callable[[], object]:
    parser = Parser(
        prog="polyfir",
        description="Filters, rate converters and delays for GNU Radio, from a spec in Hz and dB.",
    )
    parser.add_argument("--version", action="version", version=f"gr-polyfir {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    try:
        for name, summary in COMMANDS.items():
            command = commands.add_parser(name, help=summary, description=summary)
            # Only the one that is asked for, so that the doctor needs nothing to work.
            if words[:1] == [name]:
                module = import_module(f"{__name__}.{name}")
                module.add_arguments(command)
        arguments = parser.parse_args(words)
        if words[0] == "run":  # Filters of warnings that its imports set must stay.
            return module.run(arguments)
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = lambda text, *_, **__: print(f"polyfir: {text}", file=sys.stderr)
            return module.run(arguments) or 0
    except KeyboardInterrupt:
        print("\npolyfir: stopped", file=sys.stderr)
        return 130
    except BrokenPipeError:
        return 141
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except ImportError as error:
        cause = str(error) if "doctor" in str(error) else f"{error}; run `polyfir doctor`"
        if lacks_blocks() and (error.name or "gnuradio").startswith(("gnuradio", "pmt")):
            cause = f"{words[0]} needs GNU Radio 3.10. {HOW_TO_GET_BLOCKS}"
    except ValueError as error:
        cause = str(error)
    print(f"polyfir: {cause}", file=sys.stderr)
    return 1
