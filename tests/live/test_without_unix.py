# SPDX-License-Identifier: GPL-3.0-or-later
"""A redesign where `os` has only what it has on Windows, in the program and in its solver."""

import os

from support import python

AS_ON_WINDOWS = """
import os
for name in ("fork", "register_at_fork", "nice", "setsid", "sched_setscheduler"):
    delattr(os, name)
"""
PROGRAM = """
import os
from gnuradio import polyfir
from gnuradio.polyfir import design
from gnuradio.polyfir._live.background import background
assert not hasattr(os, "fork")
block = polyfir.filter_ccf(design.lowpass(48e3, 1e3, 2e3))
print(block.redesign(design.lowpass, 48e3, 1234, 2345).result(100).spec["pass_edge"])
print(len(background._solvers))
"""


def test_the_solver_process_needs_no_fork_and_no_nice(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(AS_ON_WINDOWS)
    path = os.pathsep.join([str(tmp_path), os.environ["PYTHONPATH"]])
    variables = {**os.environ, "PYTHONPATH": path, "XDG_CACHE_HOME": str(tmp_path)}
    assert list(map(float, python("-c", PROGRAM, env=variables).stdout.split())) == [1234, 1]
