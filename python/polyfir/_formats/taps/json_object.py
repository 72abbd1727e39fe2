# SPDX-License-Identifier: GPL-3.0-or-later
"""A JSON object that holds lists of numbers, at any depth."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..problems import Unreadable, notify
from ..text import Line
from . import script
from .found import Found, numbers

PATTERN = r'\A\s*\{\s*"'

_TRAILING_COMMA = re.compile(r",(?=\s*[\]}])")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


class _Members(list[tuple[str, Any]]):
    """An object. Unlike a dict, it keeps each of two members of one name."""


def _leaves(members: _Members, within: str = "") -> Iterator[tuple[str, str, Any]]:
    """Each with its own name, and its whole one."""
    for name, value in members:
        if isinstance(value, _Members):
            yield from _leaves(value, f"{within}{name}.")
        elif isinstance(value, list) and any(isinstance(each, _Members) for each in value):
            numbered = _Members((str(place), each) for place, each in enumerate(value, 1))
            yield from _leaves(numbered, f"{within}{name}.")
        else:
            yield name, within + name, value


def _found_in(path: Path, members: _Members) -> Found:
    found = Found(path)
    scalars: dict[str, float | str] = {}
    for name, whole_name, value in _leaves(members):
        if not isinstance(value, list):
            plain = _NUMBER.fullmatch(text := str(value).strip())
            scalars[name.lower()] = numbers(path, None, [text])[0].real if plain else repr(value)
            continue
        if name in found.lists:
            name = whole_name if whole_name not in found.lists else f"{whole_name} again"
        # A row or a column, as MATLAB writes one.
        rows = [each if isinstance(each, list) else [each] for each in value]
        try:
            if len(rows) > 1 and any(len(row) != 1 for row in rows):
                raise Unreadable(path, None, f"{name} is a matrix, and no list of taps")
            words = ["" if each is None else str(each) for row in rows for each in row]
            found.lists[name] = numbers(path, None, [word.replace(" ", "") for word in words])
        except Unreadable as error:
            found.lists[name] = error
    found.take_scalars(scalars)
    found.join_parts()
    return found


def read(path: Path, lines: list[Line]) -> Found:
    text = "\n".join(line for _, line in lines)
    try:
        members = json.loads(_TRAILING_COMMA.sub("", text), object_pairs_hook=_Members)
        found = _found_in(path, members)
    except RecursionError:
        raise Unreadable(path, None, "it is nested too deeply") from None
    except json.JSONDecodeError as error:
        if re.search(r"#|//|/\*|'|True|False|None|array", text):  # A script's dict, then.
            return script.read(path, lines)
        raise Unreadable(path, error.lineno, f"it is not valid JSON: {error.msg}") from None
    if comma := _TRAILING_COMMA.search(text):
        line = text.count("\n", 0, comma.start()) + 1
        notify(f"{path}, line {line}: JSON allows no trailing comma; no value is taken to be lost")
    return found
