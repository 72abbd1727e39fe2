# SPDX-License-Identifier: GPL-3.0-or-later
"""What a reader says of a file: that it cannot be read, or what was assumed."""

import os
import warnings


class Unreadable(ValueError):
    def __init__(self, path: str | os.PathLike[str], line: int | None, cause: str):
        super().__init__(f"{os.fspath(path)}{f', line {line}' if line else ''}: {cause}")


class Notice(UserWarning):
    pass


def notify(text: str) -> None:
    warnings.warn(text, Notice, stacklevel=2)
