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
