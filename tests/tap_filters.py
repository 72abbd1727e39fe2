# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a program until its filter blocks have spoken, and saves what each gave.

python tap_filters.py OUT.npz PROGRAM [ARGUMENTS]
"""

import os
import random
import re
import runpy
import sys
import time

import numpy as np
from gnuradio import blocks, gr

ENOUGH, PATIENCE = 20000, 60
#: A stream that is over, or that waits for the user, has given all that it will.
STILL_FOR = 1
FILTERS = re.compile("fir_filter|fft_filter|rational_res|pfb_arb|dc_blocker|hilbert|moving_av")
saved, sinks = sys.argv[1], {}
connect, start = gr.hier_block2.connect, gr.top_block.start


def connect_and_tap(self, *points):
    connect(self, *points)
    for point in points[:-1]:
        block = point[0] if isinstance(point, tuple) else point
        if isinstance(block, gr.block) and FILTERS.search(block.name()) and block not in sinks:
            floats = block.output_signature().sizeof_stream_item(0) // 4
            sinks[block] = blocks.vector_sink_f(floats)
            connect(self, block, sinks[block])


def start_and_save(self, *_, **__):
    start(self)
    deadline, counts, changed = time.monotonic() + PATIENCE, None, 0
    while (now := time.monotonic()) < deadline:
        before, counts = counts, [min(each.nitems_read(0), ENOUGH) for each in sinks.values()]
        changed = now if counts != before else changed
        if min(counts, default=ENOUGH) == ENOUGH or (any(counts) and now > changed + STILL_FOR):
            break
        time.sleep(0.01)
    self.stop()
    time.sleep(0.1)
    ours = [hasattr(block, "explain") for block in sinks]
    np.savez(saved, *(np.array(sink.data()[:ENOUGH]) for sink in sinks.values()), ours=ours)
    os._exit(0)


gr.hier_block2.connect = connect_and_tap
gr.top_block.start = gr.top_block.run = start_and_save
random.seed(0)
np.random.seed(0)
sys.argv = sys.argv[2:]
sys.path.insert(0, os.path.dirname(sys.argv[0]))
runpy.run_path(sys.argv[0], run_name="__main__")
