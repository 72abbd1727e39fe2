// SPDX-License-Identifier: GPL-3.0-or-later
// A drop-in, asked for by name. It has the stock block's type, and prints its impulse
// response.
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/polyfir/drop_in.h>
#include <gnuradio/top_block.h>

#include <cstdio>

int main()
{
    const gr::filter::fir_filter_fff::sptr filter =
        gr::polyfir::drop_in::fir_filter_fff(1, { 1, 2, 3 });
    const auto sink = gr::blocks::vector_sink_f::make();
    const auto graph = gr::make_top_block("fast_filter");
    graph->connect(gr::blocks::vector_source_f::make({ 1, 0, 0, 0 }), 0, filter, 0);
    graph->connect(filter, 0, sink, 0);
    graph->run();
    for (const float sample : sink->data())
        std::printf("%g ", sample);
    std::printf("with a history of %u\n", filter->history());
}
