# SPDX-License-Identifier: GPL-3.0-or-later
"""The `spec` message port: one thread takes every block's messages, and reads them."""

import atexit
import inspect
import itertools
import threading
from functools import partial
from typing import Any, Protocol

import pmt

from .. import _native_blocks
from ..design import Design
from ..design._request import Request
from ..design._responses import DESIGNERS
from ..design._structures import names_for
from .solver_process import in_forked_child, leave_real_time


def call_for(message: Any, last: Request) -> partial[Design]:
    """The arguments in a message, and all others as they were last asked for."""
    changes = _as_dict(message)
    response = str(changes.pop("response", last.spec.response))
    if response not in DESIGNERS:
        raise ValueError(f"{response!r} is not a response that can be solved for")
    kept = dict(vars(last.options))
    if response == last.spec.response:
        kept |= last.spec.arguments
    elif kept["structure"] not in names_for(response):
        del kept["structure"]
    takes = inspect.signature(DESIGNERS[response]).parameters
    return partial(DESIGNERS[response], **{k: v for k, v in kept.items() if k in takes} | changes)


def _as_dict(message: Any) -> dict[str, Any]:
    if pmt.is_pair(message) and pmt.is_symbol(pmt.car(message)):
        return {str(pmt.car(message)): pmt.to_python(pmt.cdr(message))}
    if not pmt.is_pair(message) or not pmt.is_pair(pmt.car(message)):
        raise ValueError("it must be a dict of spec arguments, or a pair of a name and a value")
    return dict(pmt.to_python(message))


class Receiver(Protocol):
    def receive(self, message: Any) -> None: ...
    def after_fork(self) -> None: ...


class _Listener:
    def __init__(self) -> None:
        self._receivers: dict[int, tuple[_native_blocks.spec_port, Receiver]] = {}
        self._numbers = itertools.count()
        self._thread: threading.Thread | None = None
        atexit.register(self._close)
        in_forked_child(self._after_fork)

    def open_port(self, block: Any, receiver: Receiver) -> _native_blocks.spec_port:
        """`receiver` then lives as long as the block, which may outlast its Python object."""
        for old, (port, _) in list(self._receivers.items()):
            if port.expired():
                self._receivers.pop(old, None)
        number = next(self._numbers)
        port = _native_blocks.spec_port(block, number)
        self._receivers[number] = port, receiver
        if number == 0:
            self._start()
        return port

    def _start(self) -> None:
        self._thread = threading.Thread(target=self._listen, name="polyfir", daemon=True)
        self._thread.start()

    def _after_fork(self) -> None:
        _native_blocks.renew_specs()
        for _, receiver in self._receivers.values():
            receiver.after_fork()
        if self._thread:
            self._start()

    def _listen(self) -> None:
        leave_real_time()
        while (letter := _native_blocks.take_spec())[0] >= 0:
            if found := self._receivers.get(letter[0]):
                found[1].receive(letter[1])

    def _close(self) -> None:
        if self._thread:
            _native_blocks.close_specs()
            self._thread.join()


listener = _Listener()
