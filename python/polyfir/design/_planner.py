# SPDX-License-Identifier: GPL-3.0-or-later
"""Choosing a structure for a spec."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ._base import MAX_ORDER, DesignError, Unsuited, choice, report
from ._blueprint import Blueprint
from ._spec.arguments import Spec
from ._spec.options import Layout, Options
from ._structures import STRUCTURES, names_for
from ._structures.protocol import Structure, too_late

#: A long search tries the two most promising structures, unless the second looks this much worse.
WORTH_A_SEARCH = 1.5
#: Below this many times the direct form's estimated latency, that form is tried first.
HOPELESS = 1.02


def _serving(spec: Spec) -> list[Structure]:
    return [structure for structure in STRUCTURES if structure.serves(spec)]


def _asked_for(spec: Spec, structure: str | Layout) -> Structure | None:
    """None for "auto"."""
    serving = _serving(spec)
    if not isinstance(structure, Layout):
        choice("structure", structure, ("auto", *names_for(spec.response)))
    if spec.minimum_phase and structure != "auto":
        [only] = serving
        if structure == only.name or type(structure) in only.layouts:
            return only
        raise ValueError(
            f"structure {structure!r:.60} cannot have minimum phase, since it rests on symmetric "
            "taps or on latency; use 'auto' or 'direct', or phase='linear'"
        )
    if not isinstance(structure, Layout):
        return next((each for each in serving if each.name == structure), None)
    # A layout may be tried on any response that its structure's name serves.
    for each in (*serving, *STRUCTURES):
        known = each.name in names_for(spec.response) and "linear" in each.phases
        if type(structure) in each.layouts and known:
            return each
    kinds = ", ".join(f"design.{kind.__name__}" for each in serving for kind in each.layouts)
    raise ValueError(f"structure must be 'auto', a name or one of {kinds}, not {structure!r:.60}")


def _ranked(spec: Spec, measure: Callable[[Structure], float]) -> list[tuple[float, Structure]]:
    scored = []
    for structure in _serving(spec):
        with suppress(Unsuited):
            scored.append((measure(structure), structure))
    return sorted(scored, key=lambda each: each[0])


def _by_speed(spec: Spec) -> list[Structure]:
    return [structure for _, structure in _ranked(spec, lambda each: each.cost(spec))]


def _named(spec: Spec, structure: Structure, options: Options) -> Blueprint:
    try:
        return structure.search(spec, options)
    except DesignError as error:
        if len(_serving(spec)) == 1:
            raise
        others = [other.name for other in _by_speed(spec) if other is not structure]
        advice = f"use structure={others[0]!r} or 'auto'" if others else "widen the transition band"
        raise DesignError(
            f"structure {structure.name!r} does not suit this spec: {error}; {advice}"
        ) from None


def _suits(found: Blueprint) -> bool:
    return found.meets_spec and found.latency <= found.spec.max_latency


def _too_late_for_any(found: list[Blueprint]) -> bool:
    """No linear-phase filter is shorter than the equiripple one."""
    return any(each.meets_spec and each.layout.structure == "direct" for each in found)


def _automatic(spec: Spec, options: Options) -> Blueprint:
    found: list[Blueprint] = []

    def attempt(structure: Structure, how: Options) -> None:
        try:
            found.append(structure.search(spec, how))
        except DesignError as error:
            report(f"passed over: {error}")

    if options.minimize == "multipliers":
        ranking = _ranked(spec, lambda each: each.multipliers(spec))
        for count, structure in ranking[:2]:
            if count < WORTH_A_SEARCH * ranking[0][0]:
                report(f"searching {structure.name} layouts")
                attempt(structure, options)
    ranked = _by_speed(spec)
    if spec.target and spec.max_latency < HOPELESS * spec.target.plain_order / 2:
        ranked.sort(key=lambda each: each.name != "direct")
    for structure in ranked:
        if any(_suits(each) for each in found) or _too_late_for_any(found):
            break
        attempt(structure, replace(options, minimize="time"))
    if not found:
        raise DesignError(
            f"no structure reached this spec within the limit of order {MAX_ORDER}; "
            "widen the transition band or lower the attenuation"
        )
    if suited := [each for each in found if _suits(each)]:
        return min(suited, key=lambda each: each.multipliers)
    return min(found, key=lambda each: (max(each.error, 1), each.latency))


def rough_latency(spec: Spec) -> float:
    """About the least, in samples at the higher rate; 0 if no limit is set or none is known."""
    if spec.max_latency == math.inf or not spec.target or len(spec.target.bands) < 2:
        return 0
    if spec.minimum_phase:
        return 0
    rise = max(spec.arguments.get("out_rate", 0) / spec.samp_rate, 1)
    return spec.target.plain_order / 2 * rise


def check(spec: Spec, options: Options) -> None:
    """Refuse what no search need be started for."""
    choice("minimize", options.minimize, ("time", "multipliers"))
    choice("method", options.method, ("minimax", "least_squares"))
    (_asked_for(spec, options.structure) or _serving(spec)[0]).check(spec, options)


def plan(spec: Spec, options: Options) -> Blueprint:
    structure = _asked_for(spec, options.structure)
    if structure is None and len(_serving(spec)) == 1:
        [structure] = _serving(spec)
    if structure is None:
        found = _automatic(spec, options)
        advice = "Widen the transition band, lower the attenuation"
    elif isinstance(options.structure, Layout):
        found, advice = structure.solve(spec, options.structure, options), structure.layout_advice
    else:
        found, advice = _named(spec, structure, options), structure.search_advice
    found = found.accepted(options.strict, advice)
    if found.latency > spec.max_latency:
        raise too_late(spec, found.latency)
    return found.but(options=options)
