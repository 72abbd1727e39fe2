// SPDX-License-Identifier: GPL-3.0-or-later
// Making a drop-in, or else the stock block. Python, the preloaded library and the public
// header all come through here.
#pragma once

#include <gnuradio/polyfir/drop_in.h>

#include <optional>

namespace gr::polyfir::stand_ins {

template <class Stock>
struct outcome {
    typename Stock::sptr block;
    std::string line;  //!< For the report: what it is, and whether it is ours.
    std::string fault; //!< What left it stock, unless that was only its arguments.
};

#define DROP_IN(kind, module, name, Ours, parameters, arguments)                         \
    POLYFIR_API outcome<gr::module::name> attempt_##name parameters;
#include "families.inc"

//! While this is true, the preloaded `make` functions are the stock ones on this thread.
POLYFIR_API bool& stock_only();

//! Nothing if it is no drop-in.
POLYFIR_API std::optional<std::string> explain(const basic_block& block);

} // namespace gr::polyfir::stand_ins
