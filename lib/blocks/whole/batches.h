// SPDX-License-Identifier: GPL-3.0-or-later
// Running a whole flowgraph in batches that fill a latency which the user has allowed.
// Most of a real-time flowgraph's CPU goes on waking its threads, and not on arithmetic.
// docs/architecture.md has the method.
#pragma once

#include <gnuradio/polyfir/api.h>
#include <gnuradio/top_block.h>

namespace gr::polyfir::batches {

//! The most delay to add from any source to any sink; 0 for none.
POLYFIR_API void set_latency(double seconds);

// What only the program's own objects can tell.

//! The block is a device, which sets the pace.
POLYFIR_API void note_rate(const basic_block_sptr& block, double samp_rate);
//! Of a radio that lies inside a hierarchical block, and is known only by its name.
POLYFIR_API void note_radio_rate(double samp_rate);
//! Whether a File Source reads a file that is whole already, and no pipe or device.
POLYFIR_API void note_file(const basic_block_sptr& block, bool is_regular);

//! Call these around start(), with its argument; and around unlock(), with 0. Neither
//! throws.
POLYFIR_API void before_start(top_block& top, int longest_call);
POLYFIR_API void after_start(top_block& top);

} // namespace gr::polyfir::batches
