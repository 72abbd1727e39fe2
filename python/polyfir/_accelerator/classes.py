# SPDX-License-Identifier: GPL-3.0-or-later
"""Classes that stand for the stock ones, and make our block wherever they can."""

import functools
import warnings
from collections.abc import Callable
from typing import Any

from gnuradio import blocks, gr
from gnuradio import filter as stock_filter

from .. import _native, _native_drop_in

#: Told of each block that is made: the block, its arguments, and why it is stock, if it is.
Listener = Callable[[Any, tuple[Any, ...], dict[str, Any], str | None], None]
listeners: list[Listener] = []


class _StandsFor(type(gr.block)):  # type: ignore[misc]
    """A drop-in is an object of the stock class, so calling one of these makes no instance of it.

    A user's own subclass is an ordinary subclass of the stock block.
    """

    def __call__(cls, *args: Any, **kwargs: Any) -> Any:
        why_stock: str | None
        if _is_users(cls):
            block, why_stock = super().__call__(*args, **kwargs), "it is a subclass"
        else:
            block, why_stock = _ours(cls.__name__, args, kwargs)
            if block is not None and "explain" not in vars(type(block)):
                type(block).explain = property(_explain)
        if block is None:  # Whatever the stock block makes of these arguments, or raises.
            block = stock_of(cls)(*args, **kwargs)
        for listener in listeners:
            listener(block, args, kwargs, why_stock)
        return block

    def __instancecheck__(cls, instance: object) -> bool:
        return cls.__subclasscheck__(type(instance))

    def __subclasscheck__(cls, subclass: type) -> bool:
        return (cls if _is_users(cls) else stock_of(cls)) in subclass.__mro__


def _is_users(cls: type) -> bool:
    return any(isinstance(base, _StandsFor) for base in cls.__bases__)


def _explain(block: Any) -> Callable[[], str]:
    """A drop-in has the stock class, and so the class gets this. A stock block still lacks it."""
    plan = _native_drop_in.explain(block)
    if plan is None:
        raise AttributeError("explain: this is a stock block")
    return lambda: _native_drop_in.explain(block) or plan


def _ours(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> tuple[Any, str | None]:
    """The drop-in; or None, and the reason. Only a refusal of the arguments is quiet."""
    if not hasattr(_native_drop_in.make, name):
        return None, "there is no drop-in for it"
    _native.check_ban()
    try:
        _native.simd_target()
        try:
            return getattr(_native_drop_in.make, name)(*args, **kwargs), None
        except TypeError:
            return None, "the drop-in does not take these arguments"
        except (ValueError, IndexError) as refusal:
            return None, str(refusal)
    except Exception as fault:
        _warn_once(f"polyfir leaves blocks stock: {fault}")
        return None, str(fault)


@functools.cache
def _warn_once(text: str) -> None:
    warnings.warn(text, RuntimeWarning, stacklevel=1)


def stock_of(cls: type) -> type:
    return cls.__bases__[0]


def standing_for(stock: type) -> type:
    members = {"__doc__": stock.__doc__, "__module__": stock.__module__}
    return _StandsFor(stock.__name__, (stock,), members)


#: By name.
DROP_INS = {
    name: standing_for(getattr(stock_filter, name, None) or getattr(blocks, name))
    for name in dir(_native_drop_in.make)
    if not name.startswith("_")
}
