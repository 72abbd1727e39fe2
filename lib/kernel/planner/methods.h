// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/methods/method.h"

namespace gr::polyfir::kernel {

struct method {
    const char* name;
    offers (*offer)(const problem&); //!< Null for those of plan_bank().
    bool essential;
};

//! All but those that the environment variable POLYFIR_BAN names, with commas between.
//! Throws std::invalid_argument if it names anything else.
std::vector<method> allowed_methods();

} // namespace gr::polyfir::kernel
