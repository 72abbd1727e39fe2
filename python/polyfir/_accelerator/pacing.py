# SPDX-License-Identifier: GPL-3.0-or-later
"""Hooks around a flowgraph's start, for lib/blocks/whole/, and what only Python can tell it."""

import functools
import os
import weakref
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from gnuradio import blocks, gr

from .. import _native_drop_in
from . import classes

#: How gr-uhd, gr-osmosdr and gr-soapy ask a device for its rate, with their arguments.
_RATE_GETTERS = [("get_samp_rate", ()), ("get_sample_rate", ()), ("get_sample_rate", (0,))]
#: By their ids. They are asked again at each start, and never kept open by us.
_devices: weakref.WeakValueDictionary[int, Any] = weakref.WeakValueDictionary()


def _note_rate(device: Any) -> bool:
    """Whether it has told one."""
    for name, arguments in _RATE_GETTERS:
        # A getter is the program's own code, or a driver's, and may raise anything.
        with suppress(Exception):
            rate = float(getattr(device, name)(*arguments))
            if not isinstance(device, gr.block) and "osmosdr" in type(device).__module__:
                if device.output_signature().max_streams():
                    _native_drop_in.note_radio_rate(rate)
            else:
                _native_drop_in.note_rate(device.to_basic_block(), rate)
            return True
    return False


def _note_sound_card(block: Any, args: tuple[Any, ...], kwargs: dict[str, Any], _: str) -> None:
    if rate := args[0] if args else kwargs.get("sampling_rate"):
        _native_drop_in.note_rate(block, rate)


def _note_file(block: Any, args: tuple[Any, ...], kwargs: dict[str, Any], _: str) -> None:
    name = args[1] if len(args) > 1 else kwargs.get("filename")
    _native_drop_in.note_file(block, isinstance(name, str) and os.path.isfile(name))


def _hooked(method: Callable[..., None], usual_call: int) -> Callable[..., None]:
    @functools.wraps(method)
    def hooked(top: Any, *args: Any, **kwargs: Any) -> None:
        for device in list(_devices.values()):
            _note_rate(device)
        inner = top.to_top_block()
        _native_drop_in.before_start(inner, [*args, *kwargs.values(), usual_call][0])
        try:
            method(top, *args, **kwargs)
        finally:
            _native_drop_in.after_start(inner)

    return hooked


@functools.cache
def hook_flowgraphs() -> dict[type, type]:
    """Returns a class for File Source, which notes whether it reads a pipe."""
    [usual_call] = gr.top_block.start.__defaults__
    gr.top_block.start = _hooked(gr.top_block.start, usual_call)
    gr.top_block.unlock = _hooked(gr.top_block.unlock, 0)
    return {blocks.file_source: classes.standing_for(blocks.file_source, _note_file)}


@functools.cache
def watch_devices() -> dict[type, type]:
    """Returns classes for the sound card's blocks, which are told their rate but cannot say it."""
    connect = gr.hier_block2.connect

    @functools.wraps(connect)
    def watching(graph: Any, *points: Any) -> None:
        connect(graph, *points)
        for point in points:
            block = point if hasattr(point, "to_basic_block") else point[0]
            if not isinstance(block, gr.hier_block2) and _note_rate(block):
                _devices[id(block)] = block

    gr.hier_block2.connect = watching
    try:
        from gnuradio import audio
    except ImportError:  # GNU Radio may be built without it.
        return {}
    return {
        each: classes.standing_for(each, _note_sound_card) for each in (audio.sink, audio.source)
    }
