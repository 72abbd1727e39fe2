// SPDX-License-Identifier: GPL-3.0-or-later
// From a program to the graph that runs it. Nothing else chooses a method.
#pragma once

#include "kernel/description/description.h"
#include "kernel/graph/graph.h"

namespace gr::polyfir::kernel {

//! For samples of one or two \p lanes. Throws std::invalid_argument if the program is not
//! valid, or if no method takes one of its stages.
std::unique_ptr<graph>
plan(program source, size_t lanes, const simd::routines& routines = simd::chosen());

//! How the channels of a design run.
struct bank_plan {
    bool shares;   //!< Whether they share its first stage, as a filter_bank;
    bool lockstep; //!< and whether they then run side by side, and not in a graph each.
    program rest;  //!< The stages that are each channel's own.
    std::vector<planned_stage> stages; //!< But for those in graphs.
};
bank_plan plan_bank(const converter_description& design,
                    size_t channels,
                    const simd::routines& routines);

//! Those that POLYFIR_BAN may name.
std::vector<std::string> bannable_methods();

} // namespace gr::polyfir::kernel
