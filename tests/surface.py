# SPDX-License-Identifier: GPL-3.0-or-later
"""All that a program or a flowgraph can depend on, as plain data.

`./run python tests/surface.py tests/releases/COMMIT` pins a release.
"""

import contextlib
import inspect
import io
import json
import re
import sys
from pathlib import Path

import numpy as np
import pmt
import yaml
from gnuradio import polyfir
from gnuradio.polyfir import design, kernel
from gnuradio.polyfir._cli import main
from support import ROOT, noise

#: Of each saved design's output, every so-many-th sample is kept.
THINNING = 37


def _parameters(function):
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # Compiled, or not callable.
        return None
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in found]


def _own_members(kind):
    for base in kind.__mro__:
        if "polyfir" in base.__module__:
            names = {*vars(base), *getattr(base, "__annotations__", ())}
            yield from (name for name in names if not name.startswith("_"))


def python_names():
    """Each public name, with its parameters if it has any."""
    names = {}
    for module in (polyfir, design, kernel, design.linear_phase, polyfir.grc):
        for name in module.__all__:
            value, full = getattr(module, name), f"{module.__name__}.{name}"
            names[full] = _parameters(value)
            for member in sorted(_own_members(value)) if inspect.isclass(value) else ():
                found = inspect.getattr_static(value, member, None)
                names[f"{full}.{member}"] = (
                    _parameters(found) if inspect.isfunction(found) else None
                )
    return names


def command_line(words=()):
    """Each subcommand's flags and choices."""
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.suppress(SystemExit):
        main([*words, "--help"])
    text = printed.getvalue()
    usage = text.split("\n\n")[0]
    choices = [each for group in re.findall(r"\{(.*?)\}", usage) for each in group.split(",")]
    flags = re.findall(r"(?:^  |, )(--?[a-z][\w-]*)", text, re.MULTILINE)
    found = {" ".join(words): sorted({*flags, *choices})}
    if "COMMAND ..." in usage or "RESPONSE ..." in usage:
        for name in re.findall(r"^    (\w+)", text.split("\n\n", 1)[1], re.MULTILINE):
            found |= command_line((*words, name))
    return found


def grc_blocks(folder=ROOT / "grc"):
    blocks = {}
    for path in sorted(folder.glob("*.block.yml")):
        block = yaml.safe_load(path.read_text())
        blocks[block["id"]] = {
            "parameters": {
                each["id"]: [str(each.get("default", "")), each.get("options", [])]
                for each in block["parameters"]
            },
            **{
                side: [
                    [port["domain"], port.get("id") or port["dtype"]]
                    for port in block.get(side, ())
                ]
                for side in ("inputs", "outputs")
            },
        }
    return blocks


def message_ports():
    fixed, band = design.from_taps([1.0]), design.mth_band(2, 0.5)
    converter = design.resampler(4, 2)
    by_prefix = {
        "align": design.variable_delay(),
        "analytic": design.analytic_delay(),
        "clock": design.resampler(4, 2, trim_ppm=100),
        "decimator": band,
        "down": converter,
        "filter": fixed,
        "fixed": fixed,
        "hilbert": design.hilbert(2, 0.2, -40),
        "interpolator": band,
        "resampler": converter,
        "up": converter,
        "variable": design.variable_delay(),
    }
    blocks = {
        name: getattr(polyfir, name)(by_prefix[name.split("_")[0]])
        for name in polyfir.__all__
        if name.split("_")[0] in by_prefix
    } | {
        "channel_bank_ccc": polyfir.channel_bank_ccc(converter, [0, 1]),
        "delay_estimator_cc": polyfir.delay_estimator_cc(),
    }
    return {
        name: sorted(
            str(port)
            for ports in (block.message_ports_in(), block.message_ports_out())
            for port in pmt.to_python(ports)
        )
        for name, block in blocks.items()
    }


def output_of(path):
    """A saved design's output for seeded noise, thinned."""
    d, x = design.load(path), noise(6000)
    if hasattr(d, "taps"):
        return kernel.Filter(d, x.dtype).process(x)[::THINNING]
    if "out_rate" in d.spec:
        return kernel.DownConverter(d, x.dtype, d.samp_rate / 7).process(x)[::THINNING]
    running = kernel.VariableDelay(d, x.dtype)
    running.set_delay(7.25, 3000)
    return running.process(x)[::THINNING]


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    parts = (python_names, command_line, grc_blocks, message_ports)
    rows = (
        f'"{part.__name__}": {{\n'
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in part().items())
        + "\n}"
        for part in parts
    )
    (folder / "surface.json").write_text("{" + ",\n".join(rows) + "}\n")
    saved = (ROOT / "tests/fixtures").glob("version-*/*.json")
    outputs = {f"{path.parent.name}:{path.stem}": output_of(path) for path in saved}
    np.savez(folder / "outputs.npz", **outputs)
