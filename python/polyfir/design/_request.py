# SPDX-License-Identifier: GPL-3.0-or-later
"""A call to a design function: checked at once, then solved here, elsewhere or long ago."""

import json
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, fields
from typing import Any

from . import _planner
from ._base import DesignError, progress_if_long
from ._blueprint import Blueprint
from ._spec.arguments import Spec, make_spec
from ._spec.options import Options
from ._store import cache


def _one_thread() -> AbstractContextManager[object]:
    """BLAS threads only slow these small problems, and take cores from the flowgraph."""
    try:
        from threadpoolctl import threadpool_limits
    except ImportError:
        return nullcontext()
    return threadpool_limits(1, "blas")


@dataclass(frozen=True)
class Request:
    spec: Spec
    options: Options

    @classmethod
    def of(cls, response: str, /, **arguments: Any) -> "Request":
        """Raise ValueError for all that can be refused without solving."""
        how = {f.name: arguments.pop(f.name) for f in fields(Options) if f.name in arguments}
        request = cls(
            make_spec(response, **arguments),
            Options(**how | {"strict": bool(how.get("strict", True))}),
        )
        _planner.check(request.spec, request.options)
        return request

    def dumps(self) -> str:
        data = [self.spec.response, dict(self.spec.arguments), self.options.to_data()]
        return json.dumps(data, sort_keys=True)

    @classmethod
    def loads(cls, text: str) -> "Request":
        response, arguments, options = json.loads(text)
        return cls(make_spec(response, **arguments), Options.from_data(options))

    def cached(self) -> Blueprint | None:
        return cache.find(self.dumps())

    def solve(self) -> Blueprint:
        found = self.cached()
        if found is None:
            with _one_thread(), progress_if_long(self.spec):
                found = _planner.plan(self.spec, self.options)
                cache.keep(self.dumps(), found)
        return found


def within_latency(
    found: Blueprint, latency: float | None, solve: Callable[[Request], Blueprint] = Request.solve
) -> Blueprint:
    """`found` or, if "auto" chose it and it is longer than `latency`, its spec planned again."""
    if latency is not None and found.spec.minimum_phase and found.latency <= latency:
        # Its delay varies with frequency, so the nearest whole padding is as good as any.
        return found.but(latency=latency - min(round(latency - found.latency), int(latency)))
    free = found.spec.target and found.options.structure == "auto"
    if latency is None or found.latency <= latency or not free or found.description.fixed_point:
        return found
    try:
        again = solve(Request(found.spec.within(latency), found.options))
    except DesignError as error:
        raise DesignError(f"latency must be longer for this spec: {error}") from None
    again = again if found.gain is None else again.but(gain=found.gain)
    return again if found.center_freq is None else again.shifted(found.center_freq)
