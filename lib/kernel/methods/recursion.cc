// SPDX-License-Identifier: GPL-3.0-or-later
// Piecewise-polynomial taps by a recursion. Its accumulators sit on the unit circle, so
// they would keep every rounding error and every NaN. At fixed places in the stream they
// are therefore recomputed from the past input, each as a dot product with its own
// impulse response.
#include "method.h"

#include <array>

namespace gr::polyfir::kernel {
namespace {

using simd::planes;

//! So many are made doubles at once, and are used while they are in the L1 cache.
constexpr size_t cached_plane_floats = 512;
//! Doubles of each plane that come in before its history is moved back.
constexpr size_t least_slack = 2048;
//! Stands for 0 where it must be divided by.
constexpr double no_jump = 0x1p-300;

class recursion : public operation
{
public:
    recursion(const recursive_stage& stage, size_t lanes, uint32_t in, uint32_t out)
        : d_levels(stage.jumps[0].size()),
          d_period(stage.stride * lanes),
          d_antisymmetric(stage.sign < 0),
          d_age(stage.delay * lanes),
          d_span(round_up((stage.order / planes + 1) * d_period)),
          d_refresh(round_up(stage.refresh * lanes)),
          d_in(in),
          d_out(out),
          d_last_head(d_span + round_up(std::max(d_span / 2, least_slack))),
          // An odd number of cache lines apart, so that the planes do not evict each
          // other.
          d_pitch((d_last_head + cached_plane_floats / planes + 2 * vector_pair) | 8),
          d_planes(planes * d_pitch),
          d_head(d_span),
          d_responses(d_levels * planes * d_span)
    {
        for (int64_t p = 0; p < int64_t(planes); ++p)
            for (int64_t joint : stage.joints)
                for (int64_t age : { joint, stage.order + 1 - joint })
                    d_offsets.push_back(place(p - age, d_pitch));
        for (const auto& row : stage.jumps)
            d_jumps.insert(d_jumps.end(), row.begin(), row.end());
        for (size_t r = 0; r < d_levels; ++r)
            if (std::abs(d_jumps[r]) < no_jump)
                d_jumps[r] = no_jump;
        for (size_t i = d_levels; i < d_jumps.size(); ++i)
            d_jumps[i] /= d_jumps[i % d_levels];
        // Laid out as the past input is.
        stage.for_each_response([&](int64_t age, size_t level, double value) {
            double* const end = &d_responses[(level * planes + 1) * d_span];
            std::fill_n(end + place(-1 - age, d_span), d_period, value);
        });
    }

    void run(workspace& space) override
    {
        space.in_vector_pairs(d_out, [&](size_t done, size_t count, bool commit) {
            for (size_t end = done + count, part; done < end; done += part) {
                part = std::min(
                    { end - done, d_refresh - d_since_refresh, cached_plane_floats });
                double* const head = &d_planes[d_head];
                space.routines.to_planes(
                    space.heads[d_in] - d_age + done, d_period, head, d_pitch, part);
                state& accumulators = commit ? d_state : d_trial = d_state;
                space.routines.recursive({ d_levels,
                                           d_period,
                                           d_antisymmetric,
                                           d_jumps.size() / d_levels,
                                           d_offsets.data(),
                                           d_jumps.data(),
                                           space.upcoming + done,
                                           accumulators.data() },
                                         head,
                                         space.heads[d_out] + done,
                                         part);
                if (commit)
                    advance(space.routines, part);
            }
        });
    }

    void restart(const workspace&, uint64_t) override
    {
        d_planes.clear();
        d_state = {};
        d_since_refresh = 0;
    }

private:
    using state = std::array<double, (max_degree + 1) * simd::state_pitch>;

    void advance(const simd::routines& routines, size_t floats)
    {
        d_head += floats / planes;
        if ((d_since_refresh += floats) == d_refresh)
            refresh(routines);
        if (d_head <= d_last_head)
            return;
        for (double* plane = d_planes.data(); plane < &d_planes[planes * d_pitch];
             plane += d_pitch)
            std::memmove(plane, plane + d_head - d_span, d_span * sizeof(double));
        d_head = d_span;
    }

    //! Where a sample lies, from the head of the first of planes that are \p pitch apart.
    int32_t place(int64_t sample, int64_t pitch) const
    {
        const int64_t plane = sample & (planes - 1);
        return plane * pitch + (sample - plane) / int64_t(planes) * int64_t(d_period);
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
    state d_state{}, d_trial;
    size_t d_since_refresh = 0;
};

} // namespace

offers offer_recursion(const problem& job)
{
    const auto* const stage = job.as<recursive_stage>();
    if (!stage)
        return {};
    const size_t levels = stage->jumps[0].size(), joints = stage->joints.size();
    const double cost =
        3 * costs::stage + costs::level * levels + costs::jump * joints * (levels + 3);
    offer made{ text("order {}, degree {}, {} joints", stage->order, levels - 1, joints),
                { job.vectors(cost) } };
    made.skips = false;
    made.leakage = 1e-12; // What float64 accumulators keep until they are recomputed.
    made.build = [&job, stage](layout& to) {
        const uint32_t in = to.read(stage->source, stage->delay, 1).line,
                       out = to.add_line(job.rate);
        to.add(std::make_unique<recursion>(*stage, job.lanes, in, out));
        return out;
    };
    return { made };
}

} // namespace gr::polyfir::kernel
