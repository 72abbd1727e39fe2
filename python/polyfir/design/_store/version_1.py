# SPDX-License-Identifier: GPL-3.0-or-later
"""Design files of format version 1, rewritten as the present format has them.

lib/kernel/description/version_1.cc does the same for C++.
"""

from typing import Any

from .._description.program import MOST_SUMS, RunningSums
from .._spec.options import Options


def _stage(stage: dict[str, Any]) -> dict[str, Any]:
    """Version 1 wrote running sums as their binomial taps."""
    if stage["op"] == "fir" and len(stage["terms"]) == 1:
        [term] = stage["terms"]
        count = len(term["taps"]) - 1
        binomial = 1 <= count <= MOST_SUMS and RunningSums(0, 1, count).as_term().taps.tolist()
        if term["delay"] == 0 and term["taps"] == binomial:
            return {"op": "running_sums", "count": count} | term
    return stage


def migrated(data: dict[str, Any]) -> dict[str, Any]:
    """Version 1 left it to the spec to say what a filter is for, and kept no options."""
    spec, description = data["spec"], dict(data["kernels"])
    if program := description.get("filter"):
        description["filter"] = program | {"stages": [_stage(each) for each in program["stages"]]}
    description |= {
        "quadrature": spec["response"] == "hilbert",
        "fraction": spec.get("fraction", 0),
    }
    return data | {"description": description, "options": Options().to_data()}
