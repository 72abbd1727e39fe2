// SPDX-License-Identifier: GPL-3.0-or-later
#include "partition.h"
#include "operations.h"

#include <cmath>

namespace gr::polyfir::kernel {

std::vector<term_part> partition(const fir_term& term, size_t step)
{
    const bool head_start = size_t(term.delay / term.stride) >= shortest_block;
    if (term.stride > 2 || term.used() / step <= (head_start ? 128 : 400))
        return {};

    // At a stride of 2, each pair of samples is one sample of twice the lanes.
    const size_t stride = term.stride;
    const std::vector<double>& taps = term.taps;
    std::vector<term_part> parts;
    for (size_t first = 0; first < taps.size();) {
        const size_t age = term.delay / stride + first;
        const size_t left = taps.size() - first;
        size_t block = 0;
        size_t count = shortest_block - age;
        if (age >= shortest_block) {
            block = size_t{ 1 }
                    << std::ilogb(std::min(age, std::max(left, shortest_block)));
            // Beyond so many partitions, a second transform with longer blocks costs
            // less.
            count = left <= 20 * block ? left : 7 * block;
        }
        const auto begin = taps.begin() + first;
        parts.push_back({ { term.source,
                            int64_t(term.delay + first * stride),
                            int64_t(stride),
                            { begin, begin + count } },
                          block });
        first += count;
    }
    return parts;
}

} // namespace gr::polyfir::kernel
