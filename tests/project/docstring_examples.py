# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the example of every public function and class, in a process that they may change."""

import doctest
import inspect
import sys

from gnuradio import polyfir
from gnuradio.polyfir import design, grc, kernel
from gnuradio.polyfir.design._spec.options import Layout

#: Layouts and records are only fields, and errors only names.
PLAIN_DATA = (Layout, design.linear_phase.Symmetry, grc.Variable, Exception)

runner, lacking = doctest.DocTestRunner(), []
for module in (design, design.linear_phase, kernel, grc, polyfir):
    for test in doctest.DocTestFinder(recurse=False).find(module):
        runner.run(test)
    for name in module.__all__:
        value = getattr(module, name)
        if inspect.ismodule(value) or (inspect.isclass(value) and issubclass(value, PLAIN_DATA)):
            continue
        if ">>>" not in value.__doc__:
            lacking.append(name)
        for test in doctest.DocTestFinder().find(value, name, globs={}):
            runner.run(test)
sys.exit(f"no example: {lacking}" if lacking else bool(runner.failures))
