# SPDX-License-Identifier: GPL-3.0-or-later
# One function for each drop-in, from bindings/drop_in.cc. It has the stock block's name.
from typing import Any

def __getattr__(name: str) -> Any: ...
