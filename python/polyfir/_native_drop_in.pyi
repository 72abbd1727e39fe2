// SPDX-License-Identifier: GPL-3.0-or-later
# From bindings/drop_in.cc.
from typing import Any

#: A function for each drop-in, with the stock block's name.
make: Any

def explain(block: Any) -> str | None: ...
