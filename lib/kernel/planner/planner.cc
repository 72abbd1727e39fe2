// SPDX-License-Identifier: GPL-3.0-or-later
// The planner works back from the outputs. By the noble identities, a stage whose readers
// want only every n-th sample need make no more: n is its *step*. Knowing that, it asks
// each method for offers, and takes the cheapest that keeps the program's guarantee. That
// in turn tells the steps of the stages before. Then it lays the chosen offers out, from
// the input on.
#include "planner.h"
#include "by_call.h"
#include "kernel/methods/filter_bank.h"
#include "kernel/methods/lockstep.h"
#include "methods.h"
#include "tile.h"

#include <deque>

namespace gr::polyfir::kernel {
namespace {

class planner
{
public:
    planner(const program& source, size_t lanes, const simd::routines& routines)
        : d_source(source),
          d_rates(source.rates()),
          d_steps(d_rates.size()),
          d_chosen(d_rates.size()),
          d_whole{ routines,
                   lanes,
                   source,
                   d_steps,
                   [this](problem job) { return solve(std::move(job)); },
                   0,
                   {},
                   {},
                   1,
                   false,
                   source.keeps }
    {
        for (const int64_t output : source.outputs)
            d_steps[output] = 1;
        for (size_t node = source.stages.size(), stages; node > 0; node -= stages) {
            d_chosen[node] = d_steps[node] ? &best_for(node) : nullptr;
            stages = d_chosen[node] ? d_chosen[node]->stages : 1;
            for (size_t taken = node - stages; d_chosen[node] && taken < node; ++taken)
                need_sources(source.stages[taken], d_chosen[node]->step());
        }
    }

    std::unique_ptr<graph> build() const
    {
        layout laid_out(d_chosen.size(), d_whole.lanes);
        choose_tile(d_source, d_chosen, laid_out);
        std::vector<planned_stage> stages;
        for (size_t node = 1; node < d_chosen.size(); ++node)
            if (const offer* each = d_chosen[node]) {
                laid_out.bind(node, each->place(laid_out), each->step());
                laid_out.exact_output |= each->exact && each->job->exact;
                stages.push_back({ d_source.per_input(d_rates[node]) / each->step(),
                                   each->method,
                                   each->sizes,
                                   each->price });
            }
        for (const int64_t output : d_source.outputs)
            laid_out.outputs.push_back(laid_out.read(output, 0, 1).line);
        auto made =
            std::make_unique<graph>(d_source, std::move(laid_out), d_whole.routines);
        made->plan = std::move(stages);
        return made;
    }

private:
    void need_sources(const stage& any, size_t step)
    {
        const auto* change = std::get_if<resample_stage>(&any);
        for (const reading& read : readings(any))
            d_steps[read.source] = std::gcd(
                d_steps[read.source],
                std::gcd(change ? step * change->down : step, size_t(read.grid)));
    }

    //! Sets each one's price.
    void set_prices(offers& all) const
    {
        for (offer& each : all) {
            const problem& job = *each.job;
            const double rate = d_source.per_input(job.rate) / each.step();
            const bool whole_calls = job.filter && job.filter->source <= 1 &&
                                     (job.exact || job.keeps != guarantee::repeatable);
            const size_t outputs =
                whole_calls ? std::ceil(costs::longest_call * std::min(rate, 1.0))
                            : costs::usual_tile;
            // What is left after whole steps may go to another.
            const size_t rest =
                each.cost.quantum < outputs ? outputs % each.cost.quantum : 0;
            double cost = each.cost(outputs);
            for (size_t i = 0; rest && i < all.size(); ++i)
                cost = std::min(cost, each.cost(outputs - rest) + all[i].cost(rest));
            each.price = rate * cost / outputs;
        }
    }

    //! Of all the stages up to \p node, so far as their steps are known.
    double cost_up_to(size_t node)
    {
        double total = 0;
        for (; node > 0; node -= best_for(node).stages)
            total += best_for(node).price;
        return total;
    }

    const offer& best_for(size_t node)
    {
        const size_t step = std::max<size_t>(d_steps[node], 1);
        if (const auto known = d_best.find({ node, step }); known != d_best.end())
            return known->second;
        problem job = d_whole.part(d_source.stages[node - 1], d_rates[node], step);
        job.node = node;
        // The output's tuning stage works in place.
        const auto* const last = std::get_if<tuning_stage>(&d_source.stages.back());
        const bool gives_output =
            d_source.outputs[0] == job.node || (last && last->source == job.node);
        job.exact =
            gives_output && d_source.outputs.size() == 1 && d_source.readers(node) == 1;
        return d_best.emplace(std::pair{ node, step }, solve(std::move(job)))
            .first->second;
    }

    //! Adds all that \p posed is offered and that keeps its guarantee.
    void gather(problem posed, offers& all)
    {
        problem& job = d_problems.emplace_back(std::move(posed));
        if (const auto* change = job.as<resample_stage>())
            job.filter.emplace(*change, job.step);
        // Only a convolver can leave some outputs to sums, if its taps span enough to
        // tell.
        const bool can_check =
            job.filter && job.vectors(job.filter->taps.size() / job.filter->up) >= 2;
        for (const method& by : d_methods)
            for (offer& each : by.offer ? by.offer(job) : offers{}) {
                each.method = each.method ? each.method : by.name;
                each.job = each.job ? each.job : &job;
                const bool is_local = each.leakage == 0 || (each.make && can_check);
                if ((each.make || !job.on_arrays) && each.tunes == bool(job.then) &&
                    (job.keeps == guarantee::repeatable
                         ? each.repeatable
                         : job.keeps == guarantee::none || is_local))
                    all.push_back(std::move(each));
            }
    }

    offer solve(problem job)
    {
        const size_t node = job.node;
        offers all;
        if (const auto* before =
                job.as<tuning_stage>() ? job.earlier<resample_stage>() : nullptr) {
            problem both = job.part(*before, job.rate);
            both.exact = job.exact;
            both.then = &std::get<tuning_stage>(d_source.stages[node - 1]);
            both.keeps = guarantee::repeatable;
            gather(std::move(both), all);
            for (offer& each : all)
                each.stages = 2;
        }
        gather(std::move(job), all);
        require(!all.empty(), "no method takes stage {} of this design", node - 1);

        set_prices(all);
        // An offer that takes earlier stages too competes with the others plus those
        // stages.
        const bool alike = std::all_of(
            all.begin(), all.end(), [](auto& each) { return each.stages == 1; });
        const auto total = [&](const offer& each) {
            return each.price + (alike ? 0 : cost_up_to(node - each.stages));
        };
        const offer& best =
            *std::min_element(all.begin(), all.end(), [&](auto& a, auto& b) {
                return total(a) < total(b);
            });
        return best.repeatable ? best : chosen_by_call(all, best);
    }

    const std::vector<method> d_methods = allowed_methods();
    const program& d_source;
    const std::vector<node_rate> d_rates;
    std::vector<size_t> d_steps;        //!< Of each node; 0 if nothing reads it.
    std::vector<const offer*> d_chosen; //!< Null where a later node's takes it too.
    const problem d_whole;
    std::deque<problem> d_problems;
    std::map<std::pair<size_t, size_t>, offer> d_best; //!< By node and step.
};

} // namespace

std::unique_ptr<graph> plan(program source, size_t lanes, const simd::routines& routines)
{
    source.validate();
    require_range("lanes", lanes, 1, 2);
    require(lanes == 2 || !source.has_complex_taps(),
            "complex taps need complex samples");
    if (!std::holds_alternative<tuning_stage>(source.stages[0]))
        source = behind(tuning_stage{}, source);
    return planner(source, lanes, routines).build();
}

bank_plan plan_bank(const converter_description& design,
                    size_t channels,
                    const simd::routines& routines)
{
    const auto allows = [allowed = allowed_methods()](const std::string& name) {
        return std::any_of(allowed.begin(), allowed.end(), [&](const method& each) {
            return name == each.name;
        });
    };
    const auto* const first =
        design.bins ? &std::get<resample_stage>(design.chain.stages[0]) : nullptr;
    if (!first || !allows("filter_bank") ||
        first->taps.size() > simd::longest_sum * design.bins)
        return { false, false, design.chain, {} };
    program rest = after_first_stage(design.chain);
    rest.longest_call = filter_bank::hops_in_tile * rest.input_step;
    bank_plan made{ true, allows("lockstep") && lockstep::suits(rest), rest, {} };

    double rate = 1.0 / first->down;
    const double bins = design.bins, vectors = 2.0 / routines.width;
    const double hop = costs::presum * first->taps.size() +
                       costs::butterfly * bins * std::log2(bins) + costs::bin * channels;
    made.stages = {
        { rate,
          "filter_bank",
          text("{} taps, down {}, {} bins", first->taps.size(), first->down, bins),
          rate * hop * vectors }
    };
    for (size_t i = 0; made.lockstep && i < rest.stages.size(); ++i) {
        const auto& change = std::get<resample_stage>(rest.stages[i]);
        rate /= change.down;
        const double cost =
            rate * channels * vectors * costs::product * change.taps.size() / 2;
        made.stages.push_back(
            { rate,
              "lockstep",
              text("{}, {} channels", dense_filter(change, 1).sizes(), channels),
              cost });
    }
    return made;
}

} // namespace gr::polyfir::kernel
