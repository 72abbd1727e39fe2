# SPDX-License-Identifier: GPL-3.0-or-later
"""How a spec is to be solved."""

from dataclasses import dataclass, fields
from typing import Any, ClassVar


@dataclass(frozen=True)
class Layout:
    """The shape of a filter without its coefficients. Subclasses check their own fields."""

    #: The name of the structure that it belongs to.
    structure: ClassVar[str]

    def __init_subclass__(cls) -> None:
        LAYOUTS[cls.__name__] = cls

    def _set(self, **values: Any) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    @property
    def filter_order(self) -> int:
        """The order of the whole filter."""
        raise NotImplementedError


LAYOUTS: dict[str, type[Layout]] = {}


def layout_to_data(layout: Layout) -> dict[str, Any]:
    values = {field.name: getattr(layout, field.name) for field in fields(layout)}
    plain = {k: layout_to_data(v) if isinstance(v, Layout) else v for k, v in values.items()}
    return {"type": type(layout).__name__, **plain}


def layout_from_data(data: dict[str, Any]) -> Layout:
    values = {k: layout_from_data(v) if isinstance(v, dict) else v for k, v in data.items()}
    return LAYOUTS[values.pop("type")](**values)  # type: ignore[index]


@dataclass(frozen=True)
class Options:
    """The keywords of a design function that are no part of its spec."""

    structure: str | Layout = "auto"
    minimize: str = "time"
    method: str = "minimax"
    strict: bool = True

    def to_data(self) -> dict[str, Any]:
        layout = self.structure
        return vars(self) | (
            {"structure": layout_to_data(layout)} if isinstance(layout, Layout) else {}
        )

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Options":
        layout = data["structure"]
        return cls(
            **data | ({"structure": layout_from_data(layout)} if isinstance(layout, dict) else {})
        )
