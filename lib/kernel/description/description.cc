// SPDX-License-Identifier: GPL-3.0-or-later
#include "description.h"
#include "kernel/require.h"

#include <algorithm>

namespace gr::polyfir::kernel {

void farrow_description::validate() const
{
    require_range("the number of subfilters", subfilters.size(), 1, max_subfilters);
    for (const auto& row : subfilters) {
        require_range("a subfilter's half length", row.size(), 1, max_farrow_taps / 2);
        for (double tap : row)
            require_range("a subfilter's tap", tap, -1e6, 1e6);
    }
}

int64_t farrow_description::half_length() const
{
    size_t longest = 0;
    for (size_t k = 0; k < subfilters.size(); ++k) {
        // An analytic design's symmetric rows begin with a centre tap.
        const bool has_centre = analytic && k % 2 == 0;
        longest = std::max(longest, subfilters[k].size() - has_centre);
    }
    return longest;
}

void converter_description::validate() const
{
    require(chain.outputs.size() == 1 && !chain.has_complex_taps(),
            "a converter has one output, and real taps");
    require_range("trim_ppm", trim_ppm, 0, max_trim_ppm);
    require(trim_ppm == 0 || chain.rates()[chain.outputs[0]].of_output,
            "only a farrow stage can be trimmed");
    if (bins) {
        require_range("bins", bins, 16, max_bins);
        require((bins & (bins - 1)) == 0, "bins must be a power of two");
        after_first_stage(chain);
        require(std::get<resample_stage>(chain.stages[0]).taps.size() % 2 == 1,
                "a shared first stage must have an even order");
    }
}

void fixed_point_description::validate() const
{
    require_range("the fixed-point shift", shift, 1, 62);
    require_range("the number of fixed-point joints", delays.size(), 1, 8192);
    require(jumps.size() == delays.size(), "each joint needs one row of jumps");
    require_range("the jumps at a joint", jumps[0].size(), 1, max_degree + 1);
    for (size_t j = 0; j < delays.size(); ++j) {
        require_range("a fixed-point joint", delays[j], 0, max_order + 1);
        require(jumps[j].size() == jumps[0].size(), "jumps differ in length");
    }
}

} // namespace gr::polyfir::kernel
