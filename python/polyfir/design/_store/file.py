# SPDX-License-Identifier: GPL-3.0-or-later
"""Design files, as docs/design-files.md describes them.

lib/kernel/description/json.cc reads the same format, within the same limits.
"""

import json
import math
import os
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from .._base import (
    MAX_DEGREE,
    MAX_FACTOR,
    MAX_GAIN,
    MAX_ORDER,
    MAX_RATIO,
    MAX_TRIM_PPM,
    Array,
    choice,
    integer,
    integers,
    number,
)
from .._blueprint import Blueprint
from .._description import Description
from .._description.converter import FEWEST_BINS, MOST_BINS, Converter
from .._description.integer_taps import MOST_JOINTS, IntegerTaps
from .._description.program import (
    LARGEST_TERM,
    MOST_PHASES,
    MOST_SUMS,
    Difference,
    FarrowStage,
    Fir,
    Mix,
    Program,
    Recursive,
    Resample,
    RunningSums,
    Stage,
    Term,
    reads,
)
from .._description.subfilters import MAX_HALF_LENGTH, MOST_ROWS, Subfilters
from .._spec.arguments import CONVERSIONS, make_spec
from .._spec.options import Options, layout_from_data, layout_to_data
from . import version_1
from .disk import read_text, replacing

FORMAT = "gr-polyfir design"
VERSION = 3
#: Enough for a million complex taps, and few enough to parse in 400 MB.
MOST_VALUES = 4_200_000

_OPS: dict[type, str] = {
    Fir: "fir",
    Recursive: "recursive",
    Mix: "mix",
    RunningSums: "running_sums",
    Difference: "difference",
    Resample: "resample",
    FarrowStage: "farrow",
}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    assert is_dataclass(value)
    op = {"op": _OPS[type(value)]} if type(value) in _OPS else {}
    return op | {field.name: getattr(value, field.name) for field in fields(value)}


def dumps(design: Blueprint) -> str:
    data = {
        "format": FORMAT,
        "version": VERSION,
        "spec": {"response": design.spec.response, **design.spec.arguments},
        "options": design.options.to_data(),
        "layout": layout_to_data(design.layout),
        "samp_rate": design.spec.samp_rate,
        **{
            key: getattr(design, key)
            for key in ("latency", "order", "center_freq", "gain", "multipliers", "adders")
        },
        "description": {name: part for name, part in _plain(design.description).items() if part},
    }
    return json.dumps(data, default=_plain, allow_nan=False, separators=(",", ":"))


def save(design: Blueprint, path: str | os.PathLike[str]) -> None:
    with replacing(path) as temporary:
        temporary.write_text(dumps(design) + "\n")


def _items(name: str, value: Any, most: int) -> list[Any]:
    if not isinstance(value, list) or not 1 <= len(value) <= most:
        raise ValueError(f"{name} must be a list of 1 to {most} items")
    return value


def _numbers(name: str, value: Any, most: int) -> Array:
    if not {type(each) for each in _items(name, value, most)} <= {int, float}:
        raise ValueError(f"{name} must be numbers")
    array = np.array(value, float)
    if not np.all(np.abs(array) <= 1e30):
        raise ValueError(f"{name} must be finite, and at most 1e30 in size")
    return array


def _jumps(rows: Any, joints: int) -> list[list[Any]]:
    lengths = {
        len(_items("a row of jumps", row, MAX_DEGREE + 1)) for row in _items("jumps", rows, joints)
    }
    if len(rows) != joints or len(lengths) > 1:
        raise ValueError("each joint needs one row of jumps, all of one length")
    return list(rows)


def _stage(data: dict[str, Any], latest: int) -> Stage:
    def place(data: dict[str, Any], longest_stride: int) -> tuple[int, int, int]:
        return (
            integer("source", data["source"], 0, latest),
            integer("delay", data["delay"], 0, MAX_ORDER),
            integer("stride", data["stride"], 1, longest_stride),
        )

    op = choice("op", data["op"], tuple(_OPS.values()))
    if op == "fir":
        terms = _items("terms", data["terms"], 4096)
        return Fir(
            tuple(
                Term(*place(t, MAX_ORDER), _numbers("taps", t["taps"], MAX_ORDER + 1))
                for t in terms
            )
        )
    if op == "difference":
        return Difference(integer("source", data["source"], 0, latest))
    if op == "running_sums":
        return RunningSums(
            integer("source", data["source"], 0, latest),
            integer("stride", data["stride"], 1, MAX_ORDER),
            integer("count", data["count"], 1, MOST_SUMS),
        )
    if op == "resample":
        return Resample(
            integer("source", data["source"], 0, latest),
            integer("up", data["up"], 1, MOST_PHASES),
            integer("down", data["down"], 1, MOST_PHASES),
            _numbers("taps", data["taps"], MAX_ORDER + 1),
            bool(data["folded"]),
        )
    if op == "farrow":
        return FarrowStage(
            integer("source", data["source"], 0, latest),
            integer("phases", data["phases"], 1, MOST_PHASES),
            _numbers("taps", data["taps"], MAX_ORDER + 1),
        )
    if op == "mix":
        return Mix(
            integer("source", data["source"], 0, latest),
            number("frequency", data["frequency"], -0.5, 0.5),
            number("phase", data["phase"], -MAX_ORDER, MAX_ORDER),
            bool(data["rotate"]),
        )
    order = integer("order", data["order"], 1, MAX_ORDER)
    joints = integers("joints", _items("joints", data["joints"], 4096), 0, (order + 1) // 2)
    return Recursive(
        *place(data, 2),
        order,
        integer("sign", data["sign"], -1, 1),
        integer("refresh", data["refresh"], 16, 16 * MAX_ORDER),
        joints,
        np.array(
            [_numbers("jumps", row, MAX_DEGREE + 1) for row in _jumps(data["jumps"], len(joints))]
        ),
    )


def _stages(data: dict[str, Any]) -> Program:
    stages = tuple(
        _stage(stage, i) for i, stage in enumerate(_items("stages", data["stages"], 4096))
    )
    up, down = integers("ratio", data.get("ratio", (1, 1)), 1, LARGEST_TERM)
    outputs = integers("outputs", _items("outputs", data["outputs"], MAX_FACTOR), 0, len(stages))
    return Program(stages, outputs, (up, down))


def _program(data: dict[str, Any]) -> Program:
    program = _stages(data)
    stages = program.time_invariant.stages
    if any(isinstance(stage, FarrowStage) for stage in stages):
        raise ValueError("only a converter has a farrow stage")
    integer("the order", program.order, 0, MAX_ORDER)
    integer(
        "the length of all stages",
        sum(read.reach + 1 for s in stages for read in reads(s)),
        0,
        16 * MAX_ORDER,
    )
    integer("the length of all nodes", sum(program.depths), 0, 64 * MAX_ORDER)
    return program


def _converter(data: dict[str, Any]) -> Converter:
    chain = _stages(data["chain"])
    if not all(
        isinstance(stage, Resample | FarrowStage) and stage.source == index
        for index, stage in enumerate(_items("a chain's stages", list(chain.stages), 32))
    ):
        raise ValueError("a converter must be a chain of resample and farrow stages")
    return Converter(
        chain,
        integer("sharp", data["sharp"], 0, len(chain.stages) - 1),
        number("trim_ppm", data["trim_ppm"], 0, MAX_TRIM_PPM),
        data["bins"] and integer("bins", data["bins"], FEWEST_BINS, MOST_BINS),
    )


def _farrow(data: dict[str, Any]) -> Subfilters:
    rows = _items("subfilters", data["subfilters"], MOST_ROWS)
    return Subfilters(
        bool(data["analytic"]), tuple(_numbers("a subfilter", row, MAX_HALF_LENGTH) for row in rows)
    )


def _fixed_point(data: dict[str, Any]) -> IntegerTaps:
    delays = integers("delays", _items("delays", data["delays"], MOST_JOINTS), 0, MAX_ORDER + 1)
    jumps = tuple(
        integers("jumps", row, -(2**63), 2**63 - 1) for row in _jumps(data["jumps"], len(delays))
    )
    return IntegerTaps(integer("shift", data["shift"], 1, 62), delays, jumps)


_READERS: dict[str, Callable[[Any], Any]] = {
    "filter": _program,
    "interpolator": _program,
    "farrow": _farrow,
    "fixed_point": _fixed_point,
    "converter": _converter,
    "aliases": lambda value: number("aliases", value, 0, 1e30),
    "quadrature": bool,
    "fraction": lambda value: number("fraction", value, 0, 1, "[)"),
}


def _design(data: Any) -> Blueprint:
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise ValueError("it is not a gr-polyfir design")
    if (version := integer("version", data["version"], 1, 2**63)) > VERSION:
        raise ValueError(
            f"its format version is {version} and this release reads up to {VERSION}; "
            "a newer gr-polyfir may open it"
        )
    spec = make_spec(**data["spec"])
    if data["samp_rate"] != spec.samp_rate:
        raise ValueError("its samp_rate differs from its spec's")
    if version == 1:
        data = version_1.migrated(data)
    description = Description(
        **{name: _READERS[name](part) for name, part in data["description"].items()}
    )
    variable = spec.response in ("variable_delay", "analytic_delay")
    converts = spec.response in CONVERSIONS
    parts = [bool(part) for part in (description.farrow, description.converter, description.filter)]
    if parts != [variable, converts, not (variable or converts)]:
        raise ValueError(f"its description is not that of a {spec.response} design")
    centre, nyquist, gain = data["center_freq"], spec.samp_rate / 2, data.get("gain")
    if variable and gain is not None:
        raise ValueError("a variable delay has no gain")
    return Blueprint(
        spec,
        description,
        layout_from_data(data["layout"]),
        number("latency", data["latency"], 0, MAX_ORDER * (MAX_RATIO if converts else 1)),
        integer("multipliers", data["multipliers"], 0, 2**53),
        integer("adders", data["adders"], 0, 2**53),
        None if centre is None else number("center_freq", centre, -nyquist, nyquist),
        Options.from_data(data["options"]),
        None if gain is None else number("gain", gain, -MAX_GAIN, MAX_GAIN),
    )


def loads(text: str, name: str = "the design") -> Blueprint:
    try:
        # Counted first, so that parsing cannot run out of memory.
        if (
            math.fsum(
                text.count(mark) * weight for mark, weight in zip(',[{"', (1, 2, 4, 2), strict=True)
            )
            > MOST_VALUES
        ):
            raise ValueError("it holds too many values")
        return _design(json.loads(text))
    except json.JSONDecodeError as error:
        cause = f"it is truncated or not JSON (character {error.pos})"
    except RecursionError:
        cause = "it is nested too deeply"
    except KeyError as error:
        cause = f"it lacks {error}"
    except (TypeError, AttributeError, OverflowError) as error:
        cause = f"a value is of the wrong kind ({error})"
    except ValueError as error:
        cause = str(error)
    raise ValueError(f"cannot use {name}: {cause:.300}")


def load(path: str | os.PathLike[str]) -> Blueprint:
    """Open a file that `Design.save` wrote. Raises ValueError, with the cause, for any other."""
    return loads(read_text(path), os.fspath(path))
