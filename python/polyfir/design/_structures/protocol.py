# SPDX-License-Identifier: GPL-3.0-or-later
"""What the planner asks of every structure."""

import math
from abc import ABC, abstractmethod

from .._base import DesignError, Unsuited
from .._blueprint import Blueprint
from .._spec.arguments import Spec
from .._spec.options import Layout, Options


def too_late(spec: Spec, least: float | None) -> DesignError:
    """`least` is None if it has not been sought."""
    if least is None:
        return DesignError(
            f"max_latency is {spec.max_latency:.12g}, and so narrow a transition band takes far "
            "longer; widen it, or lift the limit"
        )
    return DesignError(
        f"max_latency is {spec.max_latency:.12g}, and the least latency that meets this spec is "
        f"{math.ceil(2 * least) / 2:.12g} samples"
    )


class Structure(ABC):
    """A family of layouts, with the means to find and to solve one.

    A result may miss its spec; the planner judges that. `Unsuited` says that this structure is
    the wrong tool for a spec.
    """

    name: str
    layouts: tuple[type[Layout], ...]
    #: The design functions that it serves.
    responses: tuple[str, ...]
    phases: tuple[str, ...] = ("linear",)
    #: What to tell a user whose own layout misses the spec, and one whose search does.
    layout_advice: str
    search_advice: str

    def serves(self, spec: Spec) -> bool:
        phase = spec.arguments.get("phase", "linear")
        return spec.response in self.responses and phase in self.phases

    def check(self, spec: Spec, options: Options) -> None:  # noqa: B027
        """Raise ValueError for what no search need be started for."""

    def cost(self, spec: Spec) -> float:
        """How "auto" ranks it for speed, lowest first, without solving anything."""
        return 0

    def multipliers(self, spec: Spec) -> float:
        """About the fewest that a long search will reach."""
        raise Unsuited("another structure needs fewer multipliers")

    @abstractmethod
    def search(self, spec: Spec, options: Options) -> Blueprint:
        """Find a layout, the fastest or the one with the fewest multipliers, and solve it."""

    @abstractmethod
    def solve(self, spec: Spec, layout: Layout, options: Options) -> Blueprint:
        """The best coefficients for one of `layouts`."""
