// SPDX-License-Identifier: GPL-3.0-or-later
// A first difference with error feedback: see difference_stage.
#include "method.h"

namespace gr::polyfir::kernel {

offers offer_difference(const problem& job)
{
    if (!job.as<difference_stage>())
        return {};
    offer made{ "2 taps, with error feedback", { job.vectors(costs::stage) } };
    made.skips = false;
    made.build = [&job](layout& to) {
        const uint32_t in = to.read(job.as<difference_stage>()->source, 1, 1).line,
                       out = to.add_line(job.rate);
        buffer<float> state(2 * vector_pair); // The errors, and a copy that is not kept.
        const auto run = [=, errors = state.data()](workspace& space) {
            space.in_vector_pairs(out, [&](size_t at, size_t count, bool commit) {
                std::copy_n(errors, vector_pair, errors + vector_pair);
                space.routines.difference(space.heads[in] + at,
                                          space.lanes,
                                          errors + !commit * vector_pair,
                                          space.heads[out] + at,
                                          count);
            });
        };
        to.add_function(run, std::move(state));
        return out;
    };
    return { made };
}

} // namespace gr::polyfir::kernel
