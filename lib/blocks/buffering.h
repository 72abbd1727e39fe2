// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::polyfir {

//! With the default buffer the scheduler's wake-ups cost more than these kernels do. A
//! larger one adds no latency at low rates, since a block is run on whatever has arrived.
inline void request_output_buffer(gr::block& block, int port = 0)
{
    block.set_min_output_buffer(port, 65536);
}

} // namespace gr::polyfir
