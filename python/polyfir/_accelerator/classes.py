# SPDX-License-Identifier: GPL-3.0-or-later
"""Classes that stand for the stock ones, and make our block wherever they can."""

import functools
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from gnuradio import analog, blocks, gr
from gnuradio import filter as stock_filter

from .. import _native, _native_drop_in

#: The packages whose blocks have drop-ins.
PACKAGES = (stock_filter, blocks, analog)
#: Told of a block that is made: the block, its arguments, and its line of the report.
Listener = Callable[[Any, tuple[Any, ...], dict[str, Any], str], None]
#: Of every block but those whose class has a listener of its own.
listeners: list[Listener] = []
_own_listeners: dict[type, Listener] = {}


class _StandsFor(type(gr.block)):  # type: ignore[misc]
    """A drop-in is an object of the stock class, so calling one of these makes no instance of it.

    A user's own subclass is an ordinary subclass of the stock block.
    """

    def __call__(cls, *args: Any, **kwargs: Any) -> Any:
        if _is_users(cls):
            with _stock_only():
                block = super().__call__(*args, **kwargs)
            line = f"{cls.__name__}: stock, as it is a subclass"
        else:
            block, line = _made(stock_of(cls), args, kwargs)
        own = [listener for each, listener in _own_listeners.items() if each in cls.__mro__]
        for listener in own or listeners:
            listener(block, args, kwargs, line)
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


@contextmanager
def _stock_only() -> Iterator[None]:
    """Under `polyfir run`, a stock constructor would else reach the preloaded library."""
    before = _native_drop_in.set_stock_only(True)
    try:
        yield
    finally:
        _native_drop_in.set_stock_only(before)


def _made(stock: type, args: tuple[Any, ...], kwargs: dict[str, Any]) -> tuple[Any, str]:
    """The drop-in, or else the stock block; and its line of the report."""
    why = "there is no drop-in for it"
    if make := getattr(_native_drop_in.make, stock.__name__, None):
        _native.check_ban()
        try:
            block, line, fault = make(*args, **kwargs)
        except TypeError:
            why = "the drop-in does not take these arguments"
        else:
            if fault:
                _warn_once(f"polyfir leaves blocks stock: {fault}")
            if "explain" not in vars(stock):
                stock.explain = property(_explain)  # type: ignore[attr-defined]
            return block, line
    with _stock_only():  # Whatever the stock block makes of these arguments, or raises.
        return stock(*args, **kwargs), f"{stock.__name__}: stock, as {why}"


@functools.cache
def _warn_once(text: str) -> None:
    warnings.warn(text, RuntimeWarning, stacklevel=1)


def stock_of(cls: type) -> type:
    return cls.__bases__[0]


def standing_for(stock: type, listener: Listener | None = None) -> type:
    members = {"__doc__": stock.__doc__, "__module__": stock.__module__}
    made = _StandsFor(stock.__name__, (stock,), members)
    if listener:
        _own_listeners[made] = listener
    return made


#: By name.
DROP_INS = {
    name: standing_for(getattr(package, name))
    for name in dir(_native_drop_in.make)
    for package in PACKAGES
    if not name.startswith("_") and hasattr(package, name)
}
