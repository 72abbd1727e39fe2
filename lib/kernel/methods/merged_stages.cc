// SPDX-License-Identifier: GPL-3.0-or-later
// Two changes of rate as one, which makes no sample at the rate between them. By the
// noble identities, A(z) between up U and down D, and then B(z) between U' and D', are
// A(z^U') B(z^D) between U U' and D D', if D or U' is 1.
//
// The product is taken in float64, so each merged tap is off by one float32 rounding.
// That moves the response by at most 6e-8 of the sum of their sizes, as one more rounding
// of a sample would.
#include "method.h"

namespace gr::polyfir::kernel {

offers offer_merged_stages(const problem& job)
{
    constexpr size_t most_taps = 1 << 15;
    const auto* const a = job.earlier<resample_stage>();
    const auto* const b = job.as<resample_stage>();
    // Among other stages, a tile would hold too few of the merged one's periods.
    if (!a || !b || a->source > 1 || !job.exact || (a->down > 1 && b->up > 1) ||
        job.whole.has_complex_taps())
        return {};
    const ratio change = ratio{ a->up, a->down } * ratio{ b->up, b->down };
    const size_t common = a->up * b->up / change.up;
    const size_t length =
        ((a->taps.size() - 1) * b->up + (b->taps.size() - 1) * a->down) / common + 1;
    // A whole factor was split into stages because that takes less.
    if (change.up == 1 || change.down == 1 || length > most_taps)
        return {};
    resample_stage both{ a->source, change.up, change.down, std::vector<double>(length) };
    for (size_t i = 0; i < a->taps.size(); ++i)
        for (size_t k = 0; k < b->taps.size(); ++k)
            if (const size_t at = i * b->up + k * a->down; at % common == 0)
                both.taps[at / common] += a->taps[i] * b->taps[k];
    problem merged = job.part(std::move(both), job.rate);
    merged.exact = true;
    offer made = job.solve(std::move(merged));
    made.sizes += text(", by {}", std::exchange(made.method, nullptr));
    made.stages = 2;
    return { made };
}

} // namespace gr::polyfir::kernel
