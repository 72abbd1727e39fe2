// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "operation.h"

#include <optional>

namespace gr::polyfir::kernel {

//! Deals out the phases of a line, each to a line at 1 / factor of its rate. Phase p is
//! the samples that are p late.
class commutator : public operation
{
public:
    commutator(uint32_t in, size_t factor)
        : d_in(in), d_indices(factor), d_targets(factor)
    {
    }

    //! Phase \p a to \p line. If \p b differs: their sum, and their difference to the
    //! next line.
    void deal(size_t a, size_t b, uint32_t line)
    {
        const size_t factor = d_targets.size();
        d_indices[a] = d_indices[b] = d_dealt.size();
        d_dealt.push_back({ factor - 1 - a, factor - 1 - b, line });
        if (a == b)
            return;
        // split_pairs() takes all the pairs about one of two places, and no others.
        d_mirror = 0;
        for (const size_t mirror : { factor - 1, factor }) {
            size_t pairs = 0, fitting = 0;
            for (const auto& [p, q, to] : d_dealt) {
                pairs += p != q;
                fitting += p > q && p + q == mirror;
            }
            if (pairs && pairs == fitting && pairs == factor - 1 - mirror / 2)
                d_mirror = mirror;
        }
    }

    std::optional<uint32_t> line_of(size_t phase) const
    {
        const auto index = d_indices[phase];
        return index ? std::optional(d_dealt[*index].line) : std::nullopt;
    }

    //! Whether those phases are free, or are one that is dealt out as it is.
    bool can_deal(size_t a, size_t b) const
    {
        const auto index = d_indices[a];
        return index ? a == b && d_dealt[*index].p == d_dealt[*index].q : !d_indices[b];
    }

    void run(workspace& space) override
    {
        const auto [first, count, data] = space.fresh(d_dealt[0].line);
        const size_t factor = d_targets.size(), lanes = space.lanes,
                     width = space.routines.width;
        const size_t settled = space.lines[d_dealt[0].line].settled();
        if (count == 0)
            return;
        for (const auto& [p, q, line] : d_dealt) {
            d_targets[q] = space.heads[line + (p != q)] + settled;
            d_targets[p] = space.heads[line] + settled;
        }
        const simd::phases_job job{ factor, lanes, d_targets.data(), count };
        const float* const in = space.at(d_in, first * factor - (factor - 1));
        if (d_mirror && factor * lanes > width && count * lanes >= width)
            return space.routines.split_pairs(job, d_mirror, in);
        space.routines.split(job, in);
        for (const auto& [p, q, line] : d_dealt)
            if (float* const a = d_targets[p], * const b = d_targets[q]; p != q)
                space.routines.butterfly({ a, b }, { a, b }, count * lanes);
    }

private:
    struct dealt {
        size_t p, q; //!< Places in a period, oldest first.
        uint32_t line;
    };

    const uint32_t d_in;
    std::vector<dealt> d_dealt;
    std::vector<std::optional<size_t>> d_indices; //!< Of each phase, among those.
    std::vector<float*> d_targets;
    size_t d_mirror = 0;
};

} // namespace gr::polyfir::kernel
