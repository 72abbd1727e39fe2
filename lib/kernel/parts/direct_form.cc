// SPDX-License-Identifier: GPL-3.0-or-later
#include "direct_form.h"
#include "costs.h"

#include <set>
#include <tuple>

namespace gr::polyfir::kernel {
namespace {

//! Spacings worth trying: multiples of a stride that fill whole vectors, or nearly.
std::set<size_t> spacings(const std::vector<size_t>& strides, size_t width, size_t widest)
{
    std::set<size_t> found{ width };
    for (size_t stride : strides) {
        if (width % stride == 0 || found.size() > 8)
            continue;
        found.insert(std::lcm(stride, width));
        for (size_t vectors = 1; vectors <= 3; ++vectors)
            found.insert(std::max(stride, vectors * width / stride * stride));
    }
    found.erase(found.begin(), found.find(width));
    found.erase(found.upper_bound(std::max(widest, width)), found.end());
    return found;
}

//! Makes \p next one more repeat of \p run, if it is one.
bool absorb(simd::fir_run& run, const simd::fir_run& next, bool paired)
{
    const int32_t step = run.repeats > 1 ? run.step : run.near_offset - next.near_offset;
    const int32_t moved = step * int32_t(run.repeats);
    if (next.taps != run.taps || next.near_line != run.near_line ||
        next.far_line != run.far_line || next.near_offset != run.near_offset - moved ||
        (paired && next.far_offset != run.far_offset + moved))
        return false;
    run.step = step;
    ++run.repeats;
    return true;
}

} // namespace

direct_form::direct_form(std::vector<fir_tap> taps,
                         const std::vector<size_t>& strides,
                         size_t tile,
                         const simd::routines& routines)
    : d_routines(routines),
      d_group_size(simd::longest_sum >>
                   std::any_of(taps.begin(), taps.end(), std::mem_fn(&fir_tap::sign))),
      d_sum(routines, (std::max<size_t>(taps.size(), 1) - 1) / d_group_size + 1, tile)
{
    size_t best = routines.width;
    double lowest = INFINITY;
    for (size_t spacing : spacings(strides, routines.width, 2 * tile / routines.block)) {
        arrange(taps, spacing);
        if (cost(tile) < lowest) {
            lowest = cost(tile);
            best = spacing;
        }
    }
    if (best != d_spacing)
        arrange(taps, best);
}

void direct_form::arrange(std::vector<fir_tap>& taps, size_t spacing)
{
    // With the two sides of each pair always in one order, both halves of a filter make
    // one run.
    for (fir_tap& tap : taps)
        if (tap.sign &&
            std::tuple(tap.near.line, tap.near.age % spacing, tap.near.age) >
                std::tuple(tap.far.line, tap.far.age % spacing, tap.far.age)) {
            std::swap(tap.near, tap.far);
            tap.coefficient *= tap.sign;
        }
    // Taps can share a run if all of this agrees. The routine takes signs 1, -1, then 0.
    const auto family = [spacing](const fir_tap& tap) {
        return std::make_tuple(tap.sign > 0 ? 0 : tap.sign + 2,
                               tap.near.line,
                               tap.far.line,
                               tap.sign ? tap.near.age + tap.far.age : 0,
                               tap.near.age % spacing);
    };
    std::sort(taps.begin(), taps.end(), [&](const fir_tap& a, const fir_tap& b) {
        return std::make_tuple(family(a), a.near.age, a.coefficient) <
               std::make_tuple(family(b), b.near.age, b.coefficient);
    });

    d_spacing = spacing;
    d_groups.assign(1, {});
    d_runs.clear();
    d_coefficients.clear();
    for (size_t i = 0; i < taps.size(); ++i) {
        const fir_tap& tap = taps[i];
        const bool new_group = i % d_group_size == 0;
        if (new_group && i > 0)
            d_groups.emplace_back();
        if (new_group || family(tap) != family(taps[i - 1]) ||
            size_t(tap.near.age - taps[i - 1].near.age) != spacing) {
            d_runs.push_back(
                { tap.near.line, tap.far.line, -tap.near.age, -tap.far.age, 0, 1, 0 });
            auto& group = d_groups.back();
            ++(tap.sign > 0 ? group.symmetric
               : tap.sign   ? group.antisymmetric
                            : group.plain);
        }
        ++d_runs.back().taps;
        d_coefficients.push_back(tap.coefficient);
    }
    merge_repeats();
}

void direct_form::merge_repeats()
{
    std::vector<simd::fir_run> merged;
    const simd::fir_run* run = d_runs.data();
    d_first_runs.clear();
    for (auto& group : d_groups) {
        d_first_runs.push_back(merged.size());
        for (uint32_t* count : { &group.symmetric, &group.antisymmetric, &group.plain }) {
            const size_t first = merged.size();
            for (const auto* const end = run + *count; run != end; ++run) {
                if (merged.size() == first ||
                    !absorb(merged.back(), *run, count != &group.plain))
                    merged.push_back(*run);
            }
            *count = merged.size() - first;
        }
    }
    d_runs = std::move(merged);
}

//! For a vector of output: in blocks that slide, or else side by side.
double direct_form::cost(size_t tile) const
{
    const size_t width = d_routines.width;
    const size_t block = d_routines.block;
    double sliding = 0;
    double adjacent = 0;
    const simd::fir_run* run = d_runs.data();
    for (const auto& group : d_groups) {
        const size_t paired = group.symmetric + group.antisymmetric;
        for (size_t r = 0; r < paired + group.plain; ++r, ++run) {
            const double sides = r < paired ? 2 : 1;
            const double loads = sides * (block - 1 + run->taps) / block;
            sliding += run->repeats *
                       (std::hypot(loads, costs::product * run->taps) + costs::run);
            adjacent += run->repeats * sides * run->taps;
        }
    }
    const double overlap = double((d_spacing + width - 1) / width * width) / d_spacing;
    const size_t half_block = block * d_spacing / 2;
    const double redone =
        double((tile + half_block - 1) / half_block * half_block) / tile;
    return std::min(adjacent,
                    sliding * overlap * redone *
                        (tile < 2 * half_block ? costs::short_block : 1));
}

} // namespace gr::polyfir::kernel
