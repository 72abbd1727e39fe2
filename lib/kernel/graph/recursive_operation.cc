// SPDX-License-Identifier: GPL-3.0-or-later
// The recursive stage. Its accumulators sit on the unit circle, so they would keep every
// rounding error and every NaN. At fixed places in the stream they are therefore
// recomputed from the past input, each as a dot product with its own impulse response.
#include "kernel/double_double.h"
#include "operations.h"

#include <array>

namespace gr::polyfir::kernel {
namespace {

using simd::planes;

//! So many are made doubles at once, and are used while they are in the first cache.
constexpr size_t cached_plane_floats = 512;
//! Stands for 0 where it must be divided by.
constexpr double no_jump = 0x1p-300;

class recursion : public operation
{
public:
    recursion(const recursive_stage& stage,
              size_t lanes,
              size_t tile,
              uint32_t in,
              uint32_t out)
        : d_levels(stage.jumps[0].size()),
          d_period(stage.stride * lanes),
          d_antisymmetric(stage.sign < 0),
          d_age(stage.delay * lanes),
          d_span(round_up((stage.order / planes + 1) * d_period)),
          d_refresh(round_up(stage.refresh * lanes)),
          d_in(in),
          d_out(out),
          d_last_head(d_span + round_up(std::max(d_span / 2, tile / planes / 2))),
          // An odd number of cache lines apart, so that the planes do not evict each
          // other.
          d_pitch((d_last_head + round_up(tile) / planes + 2 * vector_pair) | 8),
          d_planes(planes * d_pitch),
          d_head(d_span),
          d_responses(d_levels * planes * d_span)
    {
        for (int64_t p = 0; p < int64_t(planes); ++p)
            for (int64_t joint : stage.joints)
                for (int64_t age : { joint, stage.order + 1 - joint })
                    d_offsets.push_back(place(p - age, d_pitch) *
                                        ptrdiff_t{ sizeof(double) });
        for (const auto& row : stage.jumps)
            d_jumps.insert(d_jumps.end(), row.begin(), row.end());
        for (size_t r = 0; r < d_levels; ++r)
            if (std::abs(d_jumps[r]) < no_jump)
                d_jumps[r] = no_jump;
        for (size_t i = d_levels; i < d_jumps.size(); ++i)
            d_jumps[i] /= d_jumps[i % d_levels];
        record_responses(stage);
    }

    void run(workspace& space) override
    {
        const size_t filled = space.lines[d_out].filled();
        const size_t whole = round_down(filled);
        float* const out = space.heads[d_out];
        const auto take = [&](size_t first, size_t count) {
            space.routines.to_planes(space.heads[d_in] - d_age + first,
                                     d_period,
                                     &d_planes[d_head],
                                     d_pitch,
                                     count);
        };
        for (size_t done = 0; done < whole;) {
            const size_t part = std::min(
                { whole - done, d_refresh - d_since_refresh, cached_plane_floats });
            take(done, part);
            space.routines.recursive(
                job(d_state, space.upcoming + done), &d_planes[d_head], out + done, part);
            done += part;
            d_head += part / planes;
            d_since_refresh += part;
            if (d_since_refresh == d_refresh)
                refresh(space.routines);
        }
        if (whole < filled) {
            // The part-filled vector pair will be done again, so it must not advance the
            // state.
            state trial = d_state;
            take(whole, vector_pair);
            space.routines.recursive(
                job(trial, out), &d_planes[d_head], out + whole, vector_pair);
        }
        if (d_head > d_last_head) {
            for (size_t p = 0; p < planes; ++p)
                std::memmove(&d_planes[p * d_pitch],
                             &d_planes[p * d_pitch + d_head - d_span],
                             d_span * sizeof(double));
            d_head = d_span;
        }
    }

    void restart(const workspace&) override
    {
        d_planes.clear();
        d_state = {};
        d_since_refresh = 0;
    }

private:
    using state = std::array<double, (max_degree + 1) * simd::state_pitch>;

    simd::recursive_job job(state& accumulators, const float* upcoming) const
    {
        return { d_levels,         d_period,
                 d_antisymmetric,  d_jumps.size() / d_levels,
                 d_offsets.data(), d_jumps.data(),
                 upcoming,         accumulators.data() };
    }

    //! Where a sample lies, from the head of the first of planes that are \p pitch apart.
    int32_t place(int64_t sample, int64_t pitch) const
    {
        const int64_t plane = sample & (planes - 1);
        return plane * pitch + (sample - plane) / int64_t(planes) * int64_t(d_period);
    }

    //! Each accumulator's response to an impulse, laid out as the past input is.
    void record_responses(const recursive_stage& stage)
    {
        // Age, and twice the joint plus its side.
        std::vector<std::pair<int64_t, size_t>> events;
        for (size_t j = 0; j < stage.joints.size(); ++j) {
            events.emplace_back(stage.joints[j], 2 * j);
            events.emplace_back(stage.order + 1 - stage.joints[j], 2 * j + 1);
        }
        std::sort(events.rbegin(), events.rend());

        std::array<double_double, max_degree + 1> totals{};
        for (int64_t age = 0; age <= stage.order; ++age) {
            std::array<double_double, max_degree + 1> drive{};
            for (; !events.empty() && events.back().first == age; events.pop_back()) {
                const size_t i = events.back().second;
                for (size_t r = 0; r < d_levels; ++r) {
                    const int mirror = r % 2 ? stage.sign : -stage.sign;
                    drive[r] = drive[r] + stage.jumps[i / 2][r] * (i % 2 ? mirror : 1);
                }
            }
            double_double above = 0;
            for (size_t r = d_levels; r-- > 0;) {
                totals[r] = totals[r] + drive[r] + above;
                above = r % 2 ? totals[r] - above - drive[r] * 0.5 : totals[r];
                std::fill_n(&d_responses[(r * planes + 1) * d_span] +
                                place(-1 - age, d_span),
                            d_period,
                            totals[r].high);
            }
        }
    }

    void refresh(const simd::routines& routines)
    {
        d_since_refresh = 0;
        for (size_t r = 0; r < d_levels; ++r) {
            std::array<double, vector_pair> sums{};
            for (size_t p = 0; p < planes; ++p)
                routines.lane_dot(&d_responses[(r * planes + p) * d_span],
                                  &d_planes[p * d_pitch + d_head - d_span],
                                  d_span,
                                  sums.data());
            for (size_t half = vector_pair / 2; half >= d_period; half /= 2)
                for (size_t i = 0; i < half; ++i)
                    sums[i] += sums[i + half];
            for (size_t i = 0; i < simd::state_pitch; ++i)
                d_state[r * simd::state_pitch + i] = sums[i & (d_period - 1)];
        }
    }

    size_t d_levels;
    size_t d_period;
    bool d_antisymmetric;
    size_t d_age;
    size_t d_span; //!< Of each plane's history.
    size_t d_refresh;
    uint32_t d_in;
    uint32_t d_out;
    size_t d_last_head;
    size_t d_pitch;
    buffer<double> d_planes;
    size_t d_head;
    buffer<double> d_responses;
    std::vector<ptrdiff_t> d_offsets;
    std::vector<double> d_jumps;
    state d_state{};
    size_t d_since_refresh = 0;
};

} // namespace

operation_ptr make_recursive(
    const recursive_stage& stage, size_t lanes, size_t tile, uint32_t in, uint32_t out)
{
    return std::make_unique<recursion>(stage, lanes, tile, in, out);
}

} // namespace gr::polyfir::kernel
