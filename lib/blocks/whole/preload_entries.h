// SPDX-License-Identifier: GPL-3.0-or-later
// All that the preloaded library asks of the module, which it finds by one symbol.
#pragma once

#include <gnuradio/polyfir/drop_in.h>
#include <gnuradio/top_block.h>

namespace gr::polyfir {

struct preload_entries {
    bool& (*stock_only)();
    void (*before_start)(top_block&, int longest_call);
    void (*after_start)(top_block&);
#define DROP_IN(kind, module, name, Ours, parameters, arguments)                         \
    decltype(&drop_in::name) name;
#include "blocks/drop_in/families.inc"
};

} // namespace gr::polyfir

//! Neither argument undoes what has been asked for already.
extern "C" POLYFIR_API const gr::polyfir::preload_entries*
polyfir_preload_entries(bool report, double latency);
