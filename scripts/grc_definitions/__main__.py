# SPDX-License-Identifier: GPL-3.0-or-later
from pathlib import Path

import yaml

from . import definitions

HEADER = """\
# SPDX-License-Identifier: GPL-3.0-or-later
# Written by `./run python -m scripts.grc_definitions`. Edit that, and not this.
"""


def _text(dumper: yaml.SafeDumper, text: str) -> yaml.ScalarNode:
    """Code and prose go unquoted, since they hold quotes of their own."""
    style = (
        "|"
        if "\n" in text
        else ">"
        if "'" in text and len(text) > 70
        else '"'
        if "'" in text
        else None
    )
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style)


yaml.SafeDumper.add_representer(str, _text)
for name, definition in definitions().items():
    text = yaml.safe_dump(definition, sort_keys=False, width=100)
    (Path(__file__).parents[2] / "grc" / name).write_text(HEADER + text)
