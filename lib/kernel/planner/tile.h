// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/methods/method.h"

namespace gr::polyfir::kernel {

//! Sets how many inputs go through all of a program's operations together. \p chosen has
//! the offer that makes each node, or null.
void choose_tile(const program& source,
                 const std::vector<const offer*>& chosen,
                 layout& to);

} // namespace gr::polyfir::kernel
