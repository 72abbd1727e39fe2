// SPDX-License-Identifier: GPL-3.0-or-later
#include "partition.h"

#include <cmath>

namespace gr::polyfir::kernel {
namespace {

// From python/polyfir/design/_description/transforms.py, which says what they are.
constexpr size_t shortest_block = POLYFIR_SHORTEST_BLOCK;
constexpr size_t longest_plain_term = POLYFIR_LONGEST_PLAIN;

//! Each partition costs a product of spectra. Beyond so many, a second transform costs
//! less.
constexpr size_t most_partitions = 20;
//! After a delay of one block and so many partitions, the next blocks can be 8 times as
//! long.
constexpr size_t partitions_before_longer = 7;

} // namespace

std::vector<term_part> partition(const fir_term& term, size_t step)
{
    const bool head_start = size_t(term.delay / term.stride) >= shortest_block;
    if (term.stride > 2 ||
        term.used() / step <= (head_start ? shortest_block : longest_plain_term))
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
            count =
                left <= most_partitions * block ? left : partitions_before_longer * block;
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
