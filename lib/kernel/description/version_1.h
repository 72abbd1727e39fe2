// SPDX-License-Identifier: GPL-3.0-or-later
// Design files of format version 1. python/polyfir/design/_store/version_1.py is its
// twin.
#pragma once

#include "program.h"

#include <nlohmann/json.hpp>

namespace gr::polyfir::kernel {

//! Rewrites \p file as the present format has it. Version 1 wrote running sums as their
//! binomial taps, and left it to the spec to say what a filter is for.
inline void migrate_version_1(nlohmann::json& file)
{
    auto parts = std::move(file.at("kernels"));
    parts["quadrature"] = file.at("spec").at("response") == "hilbert";
    parts["fraction"] = file["spec"].value("fraction", 0.0);
    if (parts.contains("filter") && parts["filter"].is_object())
        for (auto& stage : parts["filter"].at("stages")) {
            if (stage.at("op") != "fir" || stage.at("terms").size() != 1)
                continue;
            const auto& term = stage["terms"].at(0);
            const running_sums_stage sums{ 0, 1, int64_t(term.at("taps").size()) - 1 };
            if (sums.count >= 1 && sums.count <= sums.max_count &&
                term.at("delay") == 0 &&
                term["taps"] == nlohmann::json(sums.as_term().taps))
                stage = { { "op", "running_sums" },
                          { "source", term.at("source") },
                          { "stride", term.at("stride") },
                          { "count", sums.count } };
        }
    file["description"] = std::move(parts);
}

} // namespace gr::polyfir::kernel
