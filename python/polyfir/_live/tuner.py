# SPDX-License-Identifier: GPL-3.0-or-later
"""Changing a running block's design: at once, in the background, or by message."""

import atexit
import itertools
import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

import pmt

from .. import _native_blocks
from .._lowering import Lowering, checked
from ..design import Design, _responses
from ..design._base import whole_if_it_is
from ..design._responses import request_of
from .background import Job, background, warn

lowered = Lowering(_native_blocks.design)


class Tuner:
    """What Python knows of a block. It lives as long, which may outlast the Python object."""

    def __init__(self, block: Any, first: Design, prepare: Callable[[Design], Design] = checked):
        self.design = first
        #: A centre for the design that is being solved, which the present one cannot take.
        self.next_center: float | None = None
        self._name = type(block).__name__
        self._prepare = prepare
        self._asked: partial[Design] | None = None
        self._applying = threading.Lock()
        self._epoch = 0  # Of set_design, which outranks any redesign that came before it.
        number = next(_listener.numbers)
        self.port = _native_blocks.spec_port(block, number)
        _listener.add(number, self)
        background.start()

    def _hand_over(self, d: Design, keep_center: bool) -> None:
        self.port.set_design(lowered(d), keep_center)
        self.design = d

    def set_design(self, d: Design) -> None:
        d = self._prepare(d)
        with self._applying:
            self._hand_over(d, keep_center=False)
            self._epoch += 1
            self._asked = self.next_center = None
        background.cancel(self)

    def _apply(self, epoch: int, d: Design) -> Design:
        d = self._prepare(d)
        with self._applying:
            centre, self.next_center = self.next_center, None
            if epoch == self._epoch:
                self._hand_over(d if centre is None else d.shifted(centre), keep_center=True)
        return d

    def redesign(self, call: partial[Design]) -> Future[Design]:
        self._asked = call
        future = background.submit(self, Job(self._name, call, partial(self._apply, self._epoch)))

        def forget_failure(done: Future[Design]) -> None:
            if not done.cancelled() and done.exception() and self._asked is call:
                self._asked = None

        future.add_done_callback(forget_failure)
        return future

    def _latest_arguments(self) -> dict[str, Any]:
        try:
            if (call := self._asked) and (
                request := request_of(call.func, *call.args, **call.keywords)
            ):
                return {"response": request.spec.response, **request.spec.arguments}
        except (TypeError, ValueError):
            pass
        return self.design.spec

    def receive(self, message: Any) -> None:
        """Redesign with the arguments in a message, and the others as last asked."""
        try:
            changes = _as_dict(message)
            arguments = self._latest_arguments()
            if changes.get("response", arguments["response"]) != arguments["response"]:
                arguments = {}
            arguments = arguments | changes
            response = arguments.pop("response")
            designer = getattr(_responses, str(response), None)
            if not request_of(designer, **arguments):
                raise ValueError(f"{response!r} is not a response that can be solved for")
            assert designer
            self.redesign(partial(designer, **arguments))
        except Exception as error:
            warn(self._name, f"ignoring a spec message: {error}")


def _as_dict(message: Any) -> dict[str, Any]:
    if pmt.is_pair(message) and pmt.is_symbol(pmt.car(message)):
        return {str(pmt.car(message)): pmt.to_python(pmt.cdr(message))}
    if not pmt.is_pair(message) or not pmt.is_pair(pmt.car(message)):
        raise ValueError("it must be a dict of spec arguments, or a pair of a name and a value")
    return dict(pmt.to_python(message))


class _Listener:
    """The thread that takes every block's `spec` messages."""

    def __init__(self) -> None:
        self._tuners: dict[int, Tuner] = {}
        self.numbers = itertools.count()
        self._thread = threading.Thread(target=self._listen, name="polyfir", daemon=True)

    def add(self, number: int, tuner: Tuner) -> None:
        for old, each in list(self._tuners.items()):
            if each.port.expired():
                self._tuners.pop(old, None)
        self._tuners[number] = tuner
        if number == 0:
            self._thread.start()
            atexit.register(self._close)

    def _listen(self) -> None:
        while (letter := _native_blocks.take_spec())[0] >= 0:
            if tuner := self._tuners.get(letter[0]):
                tuner.receive(letter[1])

    def _close(self) -> None:
        _native_blocks.close_specs()
        self._thread.join()


_listener = _Listener()


class Tunable:
    """The verbs that every block with a design has."""

    _tuner: Tuner

    def design(self) -> Design:
        """The latest design accepted."""
        return self._tuner.design

    def latency(self) -> float:
        """Of the latest design, in samples at the higher rate; for a delay, its fixed part."""
        return whole_if_it_is(super().latency())  # type: ignore[misc]

    def set_design(self, d: Design) -> None:
        """Run `d` on the true past input, from a sample tagged `polyfir_retune` on."""
        self._tuner.set_design(d)

    def redesign(
        self, designer: Callable[..., Design], /, *args: Any, **kwargs: Any
    ) -> Future[Design]:
        """Call `designer` in the background, and run what it returns.

        A later call cancels this one. A failure is logged and set on the future, and the block
        goes on as it was.
        """
        return self._tuner.redesign(partial(designer, *args, **kwargs))


def _redesign_for(
    setter: Callable[[Any], object], value: Callable[[Design], object], call: partial[Design]
) -> Future[Design]:
    def apply(d: Design) -> Design:
        setter(value(d))
        return d

    return background.submit(setter, Job("polyfir", call, apply))


def redesign_variable(
    setter: Callable[[Design], object],
    designer: Callable[..., Design],
    /,
    *args: Any,
    **kwargs: Any,
) -> Future[Design]:
    """As a block's `redesign`, but the design goes to `setter`, on a background thread."""
    return _redesign_for(setter, lambda d: d, partial(designer, *args, **kwargs))


def redesign_taps(
    setter: Callable[[list[Any]], object],
    designer: Callable[..., Design],
    /,
    *args: Any,
    **kwargs: Any,
) -> Future[Design]:
    """As `redesign_variable`, for a setter that takes taps, such as a stock block's `set_taps`."""
    return _redesign_for(setter, lambda d: d.taps.tolist(), partial(designer, *args, **kwargs))


def try_to(setter: Callable[..., object], /, *args: Any) -> bool:
    """Call `setter`, and log a refusal. In a GUI callback, an exception would end the program."""
    try:
        setter(*args)
    except (ValueError, OSError) as error:
        warn("polyfir", f"ignoring {getattr(setter, '__name__', 'a setting')}: {error}")
        return False
    return True
