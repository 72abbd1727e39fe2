# SPDX-License-Identifier: GPL-3.0-or-later
"""The one source of grc/*.block.yml. `./run python -m scripts.grc_definitions` writes them."""

from typing import Any

from . import accelerate, converters, delays, filters, shapes, throttle


def definitions() -> dict[str, dict[str, Any]]:
    """By file name."""
    blocks = [
        accelerate.BLOCK,
        *filters.blocks(),
        *shapes.blocks(),
        *converters.blocks(),
        *delays.blocks(),
        throttle.BLOCK,
    ]
    return {f"polyfir_{block.key}.block.yml": block.definition() for block in blocks}
