// SPDX-License-Identifier: GPL-3.0-or-later
// Stages of running sums in a row, with strides that double, in one or two passes whose
// past stays in registers.
#include "method.h"

namespace gr::polyfir::kernel {

offers offer_running_sums(const problem& job)
{
    const auto* first = job.as<running_sums_stage>();
    if (!first || job.step > 1 || first->stride & (first->stride - 1))
        return {};
    // ((1 + z^-d) / 2)^powers[i] for d = stride 2^i. No power is below the one before.
    std::vector<size_t> powers{ size_t(first->count) };
    for (const running_sums_stage* before;
         (before = job.earlier<running_sums_stage>(powers.size())) &&
         2 * before->stride == first->stride && before->count <= first->count;
         first = before)
        powers.insert(powers.begin(), before->count);
    const size_t width = job.routines.width;
    size_t floats = first->stride * job.lanes, state_floats = 0;
    if ((floats << powers.size()) < widest_vector) // The last d is under half a vector.
        return {};

    std::vector<std::pair<simd::sums_job, size_t>> passes; // With their states' places.
    double cost = 0;
    for (size_t i = 0; i < powers.size(); ++i, floats *= 2)
        while (powers[i] > 0) {
            const size_t doublings = floats < width
                                         ? std::ilogb(width / floats)
                                         : std::min<size_t>(2, powers.size() - i);
            const size_t repeats = std::min(powers[i], simd::sums_job::max_repeats);
            for (size_t k = i; k < i + doublings; ++k)
                powers[k] -= repeats;
            const float gain = std::ldexp(1.0f, -int(doublings * repeats));
            passes.push_back(
                { { floats, doublings, repeats, gain, nullptr, 0, true }, state_floats });
            state_floats += 4 * repeats * std::max(floats, width);
            cost += costs::copy + doublings * repeats *
                                      (floats < width ? costs::shifted_sum : costs::sum);
        }

    offer made{
        text("strides {} to {}", first->stride, job.as<running_sums_stage>()->stride),
        { job.vectors(cost) }
    };
    made.stages = powers.size();
    made.build = [=, &job](layout& to) {
        const uint32_t in = to.read(first->source, 0, 1).line,
                       out = to.add_line(job.rate);
        buffer<float> all(state_floats);
        const auto run = [=, state = all.data()](workspace& space) {
            space.in_vector_pairs(out, [&](size_t at, size_t count, bool commit) {
                const float* from = space.heads[in] + at;
                for (auto [pass, place] : passes) {
                    pass.state = state + place;
                    pass.position = space.lines[out].position() + at;
                    pass.commit = commit;
                    space.routines.sums(pass, from, space.heads[out] + at, count);
                    from = space.heads[out] + at;
                }
            });
        };
        to.add_function(run, std::move(all));
        return out;
    };
    return { made };
}

} // namespace gr::polyfir::kernel
