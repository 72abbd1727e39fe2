# SPDX-License-Identifier: GPL-3.0-or-later
"""Flowgraphs of awkward shapes, behind a Throttle. Each returns its sinks, once it has run.

python paced_flowgraphs.py OUT.pickle
"""

import os
import pickle
import sys
import time

import numpy as np
import pmt
from gnuradio import analog, blocks, digital, filter, gr
from support import noise, source, tag, wait_until

RATE, COUNT = 4e6, 150_001
X = noise(COUNT)
TAGS = [tag(at, "mark", at) for at in (0, 1, 4095, 70_000, COUNT - 50)]
TAPS = filter.firdes.low_pass(1, 1, 0.08, 0.04)


class Doubler(gr.sync_block):
    """It also tells of each tag by a message."""

    def __init__(self):
        super().__init__("doubler", [np.complex64], [np.complex64])
        self.message_port_register_out(pmt.intern("seen"))

    def work(self, inputs, outputs):
        outputs[0][:] = 2 * inputs[0]
        for each in self.get_tags_in_window(0, 0, len(inputs[0])):
            self.message_port_pub(pmt.intern("seen"), each.value)
        return len(inputs[0])


class Radio(gr.sync_block):
    """Gives a burst in packets, and then nothing, but does not end."""

    def __init__(self):
        super().__init__("radio", [], [np.complex64])

    def get_samp_rate(self):
        return RATE

    def work(self, _, outputs):
        packet = X[self.nitems_written(0) :][: min(2000, len(outputs[0]))]
        time.sleep(max(len(packet), 2000) / RATE)
        outputs[0][: len(packet)] = packet
        return len(packet)


def throttle(packet):
    made = blocks.throttle(8, RATE)
    if packet:
        made.set_max_noutput_items(packet)
    return made


def radio(graph, packet):
    graph.connect(source(X, TAGS), last := throttle(packet))
    return last


def ran(graph, *chain):
    graph.connect(*chain, last := blocks.vector_sink_c())
    graph.run()
    return [last]


def hierarchical(graph, packet):
    demodulator = analog.wfm_rcv(RATE / 5, 4)
    front = radio(graph, packet), filter.fir_filter_ccf(5, TAPS)
    return ran(graph, *front, demodulator, blocks.float_to_complex())


def vectors(graph, packet):
    chain = blocks.stream_to_vector(8, 1000), blocks.multiply_const_vcc([2] * 1000)
    return ran(graph, radio(graph, packet), *chain, blocks.vector_to_stream(8, 1000))


def tagged_stream(graph, packet):
    cutter = blocks.stream_to_tagged_stream(8, 1, 300, "len")
    return ran(graph, radio(graph, packet), cutter, blocks.tagged_stream_mux(8, "len"))


def unequal_rates_join(graph, packet):
    first, total = radio(graph, packet), blocks.add_cc()
    graph.connect(first, blocks.keep_one_in_n(8, 50), blocks.repeat(8, 50), (total, 1))
    return ran(graph, first, total)


def python_block_and_messages(graph, packet):
    doubler, told = Doubler(), blocks.message_debug()
    graph.msg_connect(doubler, "seen", told, "store")
    sinks = ran(graph, radio(graph, packet), doubler)
    assert [pmt.to_long(told.get_message(i)) for i in range(told.num_messages())] == [
        each.offset for each in TAGS
    ]
    return sinks


def selector_and_head(graph, packet):
    chooser = blocks.selector(8, 1, 0)
    graph.connect(analog.sig_source_c(RATE, analog.GR_CONST_WAVE, 0, 1), (chooser, 0))
    graph.connect(radio(graph, packet), (chooser, 1))
    return ran(graph, chooser, blocks.head(8, 100_003))


def two_sources(graph, packet):
    product = blocks.multiply_cc()
    graph.connect(radio(graph, 1000), (product, 1))
    return ran(graph, radio(graph, packet), product)


def plot(graph, packet):
    from gnuradio import qtgui
    from PyQt5 import Qt

    plot.application = Qt.QApplication.instance() or Qt.QApplication([])
    graph.connect(first := radio(graph, packet), qtgui.freq_sink_c(1024, 0, 0, RATE, ""))
    return ran(graph, first)


def transmitter(graph, packet):
    chain = blocks.multiply_const_cc(2), filter.interp_fir_filter_ccf(40, TAPS)
    return ran(graph, source(X[:30_000], TAGS[:3]), blocks.copy(8), *chain, throttle(packet))


def symbols(graph, packet):
    return ran(graph, radio(graph, packet), digital.diff_phasor_cc())


def burst_and_silence(graph, _):
    last = blocks.vector_sink_c()
    graph.connect(first := Radio(), blocks.multiply_const_cc(2), last)
    graph.start()
    wait_until(lambda: last.nitems_read(0) == COUNT)
    graph.stop()
    graph.wait()
    del first
    return [last]


def reconnected_and_started_again(graph, packet):
    given, pacer, gain = source(X), throttle(packet), blocks.multiply_const_cc(2)
    graph.connect(given, pacer, gain, last := blocks.vector_sink_c())
    spare = blocks.null_sink(8)
    pacer.set_sample_rate(RATE / 10)
    graph.start()
    for change in (graph.connect, graph.disconnect):
        graph.lock()
        change(gain, spare)
        graph.unlock()
    graph.wait()
    # GNU Radio drops what lies in a buffer at unlock(), so only what follows can be compared.
    assert np.array_equal(last.data()[-50_000:], 2 * X[-50_000:])
    last.reset()
    given.rewind()
    pacer.set_sample_rate(RATE)
    graph.run()
    return [last]


SHAPES = [
    hierarchical,
    vectors,
    tagged_stream,
    unequal_rates_join,
    python_block_and_messages,
    selector_and_head,
    two_sources,
    plot,
    transmitter,
    symbols,
    burst_and_silence,
    reconnected_and_started_again,
]

if __name__ == "__main__":
    results, graphs = {}, []
    for shape in SHAPES:
        for packet in (0, 2000):
            graphs.append(gr.top_block())
            [last] = shape(graphs[-1], packet)
            tags = sorted((each.offset, str(each.key), str(each.value)) for each in last.tags())
            results[shape.__name__, packet] = np.array(last.data()), tags
    with open(sys.argv[1], "wb") as file:
        pickle.dump(results, file)
    sys.stderr.flush()
    os._exit(0)  # Qt may crash if it is torn down before its sinks.
