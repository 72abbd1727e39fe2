// SPDX-License-Identifier: GPL-3.0-or-later
#include "engine.h"

#include <cstdio>

namespace gr::polyfir::kernel {

double cost_of(const std::vector<planned_stage>& stages)
{
    double total = 0;
    for (const planned_stage& each : stages)
        total += each.cost;
    return total;
}

std::string explained(const std::vector<planned_stage>& stages, double samp_rate)
{
    const double total = cost_of(stages) + 1e-300;
    std::string text;
    for (const auto& [rate, method, sizes, cost] : stages) {
        char start[96];
        std::snprintf(start,
                      sizeof(start),
                      "%11.9g %-7s %3.0f%%  %-18s ",
                      rate * (samp_rate ? samp_rate : 1),
                      samp_rate ? "S/s" : "x input",
                      100 * cost / total,
                      method.c_str());
        text += (text.empty() ? "" : "\n") + (start + sizes);
    }
    return text;
}

} // namespace gr::polyfir::kernel
