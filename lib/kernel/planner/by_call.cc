// SPDX-License-Identifier: GPL-3.0-or-later
#include "by_call.h"

namespace gr::polyfir::kernel {
namespace {

//! Of guarantee::local: an output's error over the largest input under its taps, times
//! the sum of the taps' sizes.
constexpr double most_local_error = 1e-4;
//! Inputs whose range of levels is checked together.
constexpr size_t checked_together = 2048;

class by_call : public convolver
{
public:
    //! The first of \p kept is exact sums. The others take only whole periods.
    by_call(const problem& job, const offers& kept)
        : d_routines(job.routines),
          d_up(job.filter->up),
          d_down(job.filter->down),
          d_lanes(job.lanes),
          d_span(job.keeps == guarantee::local ? job.filter->taps.size() / d_up * d_lanes
                                               : 0)
    {
        for (const offer& each : kept) {
            const size_t checked =
                round_up(checked_together / std::min(d_down, checked_together) * d_up,
                         each.cost.quantum);
            d_ways.push_back({ each.make(),
                               each.cost,
                               float(each.leakage / most_local_error),
                               std::max(checked,
                                        round_up(2 * job.filter->taps.size() / d_down,
                                                 each.cost.quantum)) });
            d_history = std::max(d_history, d_ways.back().how->history());
        }
    }

    size_t history() const override { return d_history; }

    void restart(const workspace& space, uint64_t position) override
    {
        for (const way& each : d_ways)
            each.how->restart(space, position);
    }

    void convolve(const float* in, uint64_t first, size_t count, float* out) override
    {
        for (size_t phase = d_up > 1 ? first % d_up : 0; count > 0;) {
            const auto [chosen, outputs] = choose(count, phase);
            const bool checks = d_span && chosen->quiet;
            for (size_t left = outputs, part; left > 0; left -= part) {
                part = checks && left >= 2 * chosen->checked ? chosen->checked : left;
                const way& next =
                    checks && has_quiet_span(*chosen, in, part) ? d_ways[0] : *chosen;
                next.how->convolve(in, first, part, out);
                const size_t periods = d_up > 1 ? (phase + part) / d_up : part;
                phase += part - periods * d_up;
                in += periods * d_down * d_lanes;
                first += part;
                out += part * d_lanes;
            }
            count -= outputs;
        }
    }

private:
    struct way {
        std::unique_ptr<convolver> how;
        cost_model cost;
        float quiet; //!< Beside this share of the largest input, its leakage is too much.
        size_t checked; //!< Outputs for each check of that.
    };

    //! Among all the inputs that \p how would read for so many outputs.
    bool has_quiet_span(const way& by, const float* in, size_t outputs) const
    {
        const size_t past = by.how->history(),
                     samples = past + (outputs - 1) * d_down / d_up + 1;
        return d_routines.has_quiet_span(
            in - past * d_lanes, samples * d_lanes, d_span, by.quiet);
    }

    double cheapest(size_t outputs) const
    {
        double least = outputs ? INFINITY : 0;
        for (size_t i = 0; outputs && i < d_ways.size(); ++i)
            least = std::min(least, d_ways[i].cost(outputs));
        return least;
    }

    //! How to begin \p outputs, of which the first is \p phase into its period.
    std::pair<const way*, size_t> choose(size_t outputs, size_t phase) const
    {
        std::pair best{ &d_ways[0], outputs };
        double least = d_ways[0].cost(outputs);
        const size_t lead = phase ? d_up - phase : 0;
        // Saving so little is not worth an FFT's rounding, where sums of simple numbers
        // are exact.
        const size_t longest_step = least < costs::negligible ? d_up : SIZE_MAX;
        if (outputs < lead + d_up)
            return best;
        const size_t whole = round_down(outputs - lead, d_up);
        for (auto each = d_ways.begin() + 1;
             each != d_ways.end() && each->cost.quantum <= longest_step;
             ++each) {
            // Its last step is best left to a smaller size, unless it is the only one.
            const size_t step = each->cost.quantum,
                         taken = whole > step ? round_down(whole, step) : whole;
            if (const double cost = each->cost(taken) + cheapest(outputs - taken);
                cost < least) {
                least = cost;
                best = lead ? std::pair{ &d_ways[0], lead } : std::pair{ &*each, taken };
            }
        }
        return best;
    }

    const simd::routines& d_routines;
    const size_t d_up, d_down, d_lanes;
    const size_t d_span; //!< Floats under an output's taps; 0 if levels do not matter.
    std::vector<way> d_ways;
    size_t d_history = 0;
};

} // namespace

offer chosen_by_call(const offers& all, const offer& for_long_calls)
{
    const problem& job = *for_long_calls.job;
    constexpr size_t few_samples = 256; // At the higher rate.
    const size_t up = job.filter->up, down = job.filter->down;
    const size_t short_call = (few_samples * std::min(up, down) + down - 1) / down;
    offers kept{ for_long_calls };
    for (const offer& each : all)
        if (each.make && each.repeatable &&
            (!kept[0].repeatable || each.cost(short_call) < kept[0].cost(short_call)))
            kept[0] = each;
    // Then, from the smallest step up, each that is the cheapest yet for whole steps.
    offers others;
    std::copy_if(all.begin(), all.end(), back_inserter(others), [&](const offer& each) {
        return !each.repeatable && each.cost.quantum < for_long_calls.cost.quantum;
    });
    std::stable_sort(others.begin(), others.end(), [](auto& a, auto& b) {
        return a.cost.quantum < b.cost.quantum;
    });
    for (const offer& each : others)
        if (each.cost.per_output < kept.back().cost.per_output)
            kept.push_back(each);
    kept.push_back(for_long_calls);

    offer made = for_long_calls;
    made.sizes += text("; short calls by {}", kept[0].method);
    made.make = [&job, kept] { return std::make_unique<by_call>(job, kept); };
    return made;
}

} // namespace gr::polyfir::kernel
