// SPDX-License-Identifier: GPL-3.0-or-later
#include "life_cycle.h"
#include <gnuradio/block_detail.h>

#include <algorithm>
#include <utility>

namespace gr::polyfir {
namespace {

constexpr double buffered_seconds = 0.02;
//! In items. Beyond this, two blocks no longer share a buffer in the cache.
constexpr long largest_buffer = 1 << 17;
//! gr-osmosdr 0.2.4's rtl_tcp source crashes in a buffer of more than 16,384 items, so
//! the input's is left alone at every rate that an RTL-SDR has.
constexpr double least_rate_for_own_input = 4e6;
constexpr uint64_t most_declared_decimation = 4096;
//! Powers of two from here up are whole pages, so the scheduler has nothing to say.
constexpr long smallest_request = 1 << 14;

//! 0 if the stock size will do.
long items_for(double samp_rate)
{
    long items = largest_buffer;
    while (items >= smallest_request && items > samp_rate * buffered_seconds)
        items /= 2;
    return items >= smallest_request ? items : 0;
}

} // namespace

void life_cycle::plan_buffers(gr::block& block,
                              double samp_rate,
                              uint64_t up,
                              uint64_t down)
{
    d_own.resize(block.output_signature()->max_streams());
    for (size_t port = 0; port < d_own.size(); ++port) {
        limits& own = d_own[port];
        const long least = block.min_output_buffer(port),
                   most = block.max_output_buffer(port);
        if ((least > 0 && least != own.least) || (most > 0 && most != own.most)) {
            if (least == own.least)
                block.set_min_output_buffer(port, -1);
            if (most == own.most)
                block.set_max_output_buffer(port, -1);
            own = { -1, least > 0 && least != own.least && most == own.most ? 0 : -1 };
            continue;
        }
        own = { items_for(samp_rate * up / down), 0 };
        block.set_min_output_buffer(port, own.least);
        block.set_max_output_buffer(port, -1);
    }
    // The scheduler makes the buffer upstream twice as long as a reader's decimation.
    // This one needs none, since it takes whatever has come; start() declares the truth
    // again.
    d_up = up;
    d_down = down;
    const uint64_t wanted =
        samp_rate >= least_rate_for_own_input ? items_for(samp_rate) : 0;
    block.set_relative_rate(
        1,
        wanted ? wanted / 2 - 1
               : std::clamp<uint64_t>(down / up, 1, most_declared_decimation));
}

bool life_cycle::start(gr::block& block)
{
    block.set_relative_rate(d_up, d_down);
    // The scheduler has set the maximum to the size that it made.
    for (size_t port = 0; port < d_own.size(); ++port)
        if (d_own[port].most == 0)
            d_own[port].most = block.max_output_buffer(port);
    const bool same_run = d_run.lock() == block.detail();
    d_run = block.detail();
    return std::exchange(d_has_run, true) && !same_run;
}

} // namespace gr::polyfir
