# SPDX-License-Identifier: GPL-3.0-or-later
"""polyfir examples"""

import argparse
import shutil
from pathlib import Path

from .._installation import examples


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path("polyfir-examples"),
        help="default: %(default)s",
    )


def run(arguments: argparse.Namespace) -> None:
    if not (source := examples()):
        raise ValueError("this installation has no examples")
    # GRC leaves the programs that it generates beside the flowgraphs.
    files = [
        path
        for path in sorted(source.rglob("*"))
        if path.is_file() and path.suffix not in (".py", ".pyc")
    ]
    for path in files:
        target = arguments.folder / path.relative_to(source)
        if not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target)
        elif target.read_bytes() != path.read_bytes():
            print(f"kept {target}, which has been changed")
    print(
        f"the examples are in {arguments.folder}; try: polyfir grc "
        f"{arguments.folder / 'sliders.grc'}"
    )
