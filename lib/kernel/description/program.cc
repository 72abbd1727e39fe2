// SPDX-License-Identifier: GPL-3.0-or-later
#include "program.h"
#include "kernel/require.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace gr::polyfir::kernel {
namespace {

// Bounds on a whole program, so that no file can ask for all the memory there is.
constexpr int64_t max_stages = 4096;
constexpr int64_t max_total_reach = 16 * max_order;
// A node's rate over the input's or the output's, as terms that leave a clock its bits.
constexpr int64_t max_rate_term = int64_t{ 1 } << 30;
// The most that a farrow stage changes the rate by.
constexpr double max_farrow_ratio = 64;

//! Calls visit(source, reach) for each thing that a stage reads.
template <class Stage, class Visit>
void for_each_read(Stage& any, Visit visit)
{
    if (auto* fir = std::get_if<fir_stage>(&any)) {
        for (auto& term : fir->terms)
            visit(term.source, term.reach());
    } else if (auto* sum = std::get_if<recursive_stage>(&any)) {
        visit(sum->source, sum->delay + sum->stride * sum->order);
    } else if (auto* sums = std::get_if<running_sums_stage>(&any)) {
        visit(sums->source, sums->stride * sums->count);
    } else if (auto* difference = std::get_if<difference_stage>(&any)) {
        visit(difference->source, int64_t{ 1 });
    } else if (auto* change = std::get_if<resample_stage>(&any)) {
        visit(change->source, (int64_t(change->taps.size()) - 1) / change->up + 1);
    } else if (auto* dense = std::get_if<convolution_stage>(&any)) {
        visit(dense->source, (int64_t(dense->taps.size()) - 1) / dense->change.up);
    } else if (auto* farrow = std::get_if<farrow_stage>(&any)) {
        visit(farrow->source, int64_t(farrow->taps.size()) / farrow->phases + 1);
    } else if (auto* phases = std::get_if<interleave_stage>(&any)) {
        for (auto& source : phases->sources)
            visit(source, int64_t{ 0 });
    } else {
        visit(std::get<mix_stage>(any).source, int64_t{ 0 });
    }
}

void check_coefficients(const std::vector<double>& values)
{
    for (double value : values)
        require_range("a coefficient", value, -max_coefficient, max_coefficient);
}

void check(const fir_stage& fir)
{
    require(!fir.terms.empty(), "a fir stage needs a term");
    for (const auto& term : fir.terms) {
        require_range("a term's delay", term.delay, 0, max_order);
        require_range("a term's stride", term.stride, 1, max_order);
        require_range("a term's number of taps", term.taps.size(), 1, max_order + 1);
        check_coefficients(term.taps);
    }
}

void check(const recursive_stage& sum)
{
    require_range("a recursive stage's delay", sum.delay, 0, max_order);
    require_range("a recursive stage's stride", sum.stride, 1, 2);
    require_range("a recursive stage's order", sum.order, 1, max_order);
    require_range("a recursive stage's refresh", sum.refresh, 16, 16 * max_order);
    require_range("the number of joints", sum.joints.size(), 1, 4096);
    require(sum.sign == 1 || sum.sign == -1, "a recursive stage's sign must be 1 or -1");
    require(sum.jumps.size() == sum.joints.size(), "each joint needs one row of jumps");
    require_range("the jumps at a joint", sum.jumps[0].size(), 1, max_degree + 1);
    for (size_t j = 0; j < sum.joints.size(); ++j) {
        require_range("a joint", sum.joints[j], 0, (sum.order + 1) / 2);
        require(sum.jumps[j].size() == sum.jumps[0].size(), "jumps differ in length");
        check_coefficients(sum.jumps[j]);
    }
}

void check(const mix_stage& mix)
{
    require_range("a mixer's frequency", mix.frequency, -0.5, 0.5);
    require_range("a mixer's phase", mix.phase, -max_order, max_order);
}

void check(const running_sums_stage& sums)
{
    require_range("the stride of running sums", sums.stride, 1, max_order);
    require_range("the count of running sums", sums.count, 1, sums.max_count);
}

void check_rate_change(const std::vector<double>& taps)
{
    require_range(
        "the number of taps of a change of rate", taps.size(), 1, max_order + 1);
    check_coefficients(taps);
}

void check(const resample_stage& change)
{
    require_range("a resample stage's up", change.up, 1, change.max_term);
    require_range("a resample stage's down", change.down, 1, change.max_term);
    require(std::gcd(change.up, change.down) == 1, "up and down must share no factor");
    require(!change.folded || change.down == 1 || change.up == 1,
            "only a whole factor can be folded");
    require(!change.folded || change.up <= 16, "only a small factor up can be folded");
    check_rate_change(change.taps);
}

void check(const farrow_stage& farrow)
{
    require_range("a farrow stage's phases", farrow.phases, 1, 4096);
    require((farrow.phases & (farrow.phases - 1)) == 0, "phases must be a power of two");
    check_rate_change(farrow.taps);
}

//! Taps that are not finite are allowed, since GNU Radio's blocks take them.
void check(const convolution_stage& dense)
{
    require_range("interpolation", dense.change.up, 1, resample_stage::max_term);
    require_range("decimation", dense.change.down, 1, resample_stage::max_term);
    require_range("the number of taps", dense.taps.size(), 1, max_order + 1);
}

void check(const difference_stage&) {}
void check(const interleave_stage&) {}

void check_rates(const program& source)
{
    const ratio change = source.rate_change;
    require(change.up >= 1 && change.up <= rate_clock::max_term && change.down >= 1 &&
                change.down <= rate_clock::max_term,
            "a ratio's terms must be from 1 to 2^56");
    require_range("the ratio", change.value(), 0.999 / max_ratio, 1.001 * max_ratio);
    const auto rates = source.rates();
    for (size_t i = 0; i < source.stages.size(); ++i) {
        const double rate = source.per_input(rates[i + 1]);
        require_range("a node's rate",
                      rate,
                      0,
                      8 * std::max<double>(change.value(), source.stuffing));
        if (const auto* farrow = std::get_if<farrow_stage>(&source.stages[i]))
            require_range("a farrow stage's ratio",
                          rate / source.per_input(rates[farrow->source]),
                          1 / max_farrow_ratio,
                          max_farrow_ratio);
    }
    for (int64_t output : source.outputs)
        require(rates[output].factor == (rates[output].of_output ? ratio{} : change),
                "the stages do not make the program's ratio");
}

//! They would hide its symmetry, and the head start that a transform needs.
fir_term without_leading_zeros(fir_term term)
{
    const size_t zeros = leading_zeros(term.taps);
    term.delay += zeros;
    term.taps.erase(term.taps.begin(), term.taps.begin() + zeros);
    return term;
}

fir_stage input_delay(int64_t samples) { return { { { 0, samples, 1, { 1.0 } } } }; }

} // namespace

bool any_imaginary(const complex_taps& taps)
{
    return std::any_of(
        taps.begin(), taps.end(), [](auto tap) { return tap.imag() != 0; });
}

fir_term running_sums_stage::as_term() const
{
    fir_term term{ source, 0, stride, { std::ldexp(1.0, -int(count)) } };
    for (int64_t k = 0; k < count; ++k) // C(n, k + 1) = C(n, k) (n - k) / (k + 1)
        term.taps.push_back(term.taps[k] * (count - k) / (k + 1));
    return term;
}

void program::validate() const
{
    require_range("the number of stages", stages.size(), 1, max_stages);
    require_range("the number of outputs", outputs.size(), 1, 256);
    int64_t total = 0;
    for (size_t i = 0; i < stages.size(); ++i) {
        std::visit([](const auto& each) { check(each); }, stages[i]);
        for_each_read(stages[i], [&](int64_t source, int64_t reach) {
            require_range("a stage's source", source, 0, i);
            total += reach + 1;
            require_range("the total length of all stages", total, 0, max_total_reach);
        });
    }
    for (int64_t output : outputs)
        require_range("an output", output, 0, stages.size());
    check_rates(*this);
}

int64_t program::reach(bool with_zeros) const
{
    constexpr double rounding = 1e-6;
    const auto all_rates = rates();
    std::vector<double> depth(stages.size() + 1, 0);
    for (size_t i = 0; i < stages.size(); ++i) {
        const auto read = [&](int64_t source, double back) {
            depth[i + 1] = std::max(depth[i + 1],
                                    depth[source] + back / per_input(all_rates[source]));
        };
        if (const auto* fir = std::get_if<fir_stage>(&stages[i]))
            for (const fir_term& term : fir->terms)
                read(term.source, with_zeros || term.used() ? term.reach() : 0);
        else if (const auto* change = std::get_if<resample_stage>(&stages[i]))
            // Not in whole samples.
            read(change->source, (change->taps.size() - 1.0) / change->up);
        else
            for_each_read(stages[i], read);
    }
    return std::ceil(*std::max_element(depth.begin(), depth.end()) - rounding);
}

std::vector<node_rate> program::rates() const
{
    const auto bounded = [](ratio rate) {
        require(rate.up <= max_rate_term && rate.down <= max_rate_term,
                "its stages change the rate too often");
        return rate;
    };
    std::vector<node_rate> found{ { { 1, input_step } } };
    size_t farrows = 0;
    for (const stage& each : stages) {
        std::optional<node_rate> rate;
        for_each_read(each, [&](int64_t source, int64_t) {
            require(!rate || *rate == found[source], "a stage reads two rates");
            rate = found[source];
        });
        if (const auto* change = std::get_if<resample_stage>(&each))
            rate->factor = bounded(rate->factor * ratio{ change->up, change->down });
        else if (const auto* dense = std::get_if<convolution_stage>(&each))
            rate->factor = bounded(rate->factor * dense->change);
        else if (const auto* phases = std::get_if<interleave_stage>(&each))
            rate->factor =
                bounded(rate->factor * ratio{ int64_t(phases->sources.size()) });
        else if (std::holds_alternative<farrow_stage>(each) && ++farrows)
            rate = { {}, true };
        found.push_back(*rate);
    }
    // So far the later nodes are counted against the farrow stage's output.
    const node_rate last = found[outputs[0]];
    require(farrows == last.of_output,
            "there may be one farrow stage, before the output");
    for (node_rate& rate : found)
        if (rate.of_output)
            rate.factor = bounded(rate.factor * last.factor.inverse());
    return found;
}

bool program::has_complex_taps() const
{
    return std::any_of(stages.begin(), stages.end(), [](const stage& each) {
        if (const auto* dense = std::get_if<convolution_stage>(&each))
            return any_imaginary(dense->taps);
        const auto* mix = std::get_if<mix_stage>(&each);
        return mix && mix->rotate;
    });
}

size_t program::readers(int64_t node) const
{
    size_t count = std::count(outputs.begin(), outputs.end(), node);
    for (const stage& each : stages)
        for_each_read(each, [&](int64_t source, int64_t) { count += source == node; });
    return count;
}

int64_t program::add(stage next)
{
    stages.push_back(std::move(next));
    return stages.size();
}

program behind(stage first, const program& base)
{
    program result{ { std::move(first) }, base.outputs, base.rate_change };
    for (stage next : base.stages) {
        for_each_read(next, [](int64_t& source, int64_t) { ++source; });
        result.add(std::move(next));
    }
    for (auto& output : result.outputs)
        ++output;
    return result;
}

program delayed(const program& base, int64_t samples)
{
    return samples == 0 ? base : behind(input_delay(samples), base);
}

program unfolded(const program& base)
{
    program result = base;
    result.stages.clear();
    std::vector<int64_t> nodes{ 0 };
    for (stage next : base.stages) {
        for_each_read(next, [&](int64_t& source, int64_t) { source = nodes[source]; });
        const auto* change = std::get_if<resample_stage>(&next);
        if (change && change->folded) {
            interleave_stage phases;
            for (int64_t phase = 0; phase < change->up; ++phase) {
                fir_term term{ change->source, 0, 1, {} };
                for (size_t k = phase; k < change->taps.size(); k += change->up)
                    term.taps.push_back(change->taps[k]);
                term.taps.resize(std::max<size_t>(term.taps.size(), 1));
                phases.sources.push_back(
                    result.add(fir_stage{ { without_leading_zeros(term) } }));
            }
            if (change->up == 1 && change->down == 1) {
                nodes.push_back(phases.sources[0]);
                continue;
            }
            next = change->up > 1
                       ? stage{ phases }
                       : resample_stage{ phases.sources[0], 1, change->down, { 1.0 } };
        }
        nodes.push_back(result.add(std::move(next)));
    }
    for (auto& output : result.outputs)
        output = nodes[output];
    return result;
}

program after_first_stage(const program& base)
{
    const auto* first = std::get_if<resample_stage>(&base.stages[0]);
    require(first && first->up == 1 && base.readers(0) == 1 && base.stages.size() > 1,
            "a shared first stage must decimate, and be followed by others");
    program result = base;
    result.input_step = first->down;
    result.stages.erase(result.stages.begin());
    for (stage& each : result.stages)
        for_each_read(each, [](int64_t& source, int64_t) { --source; });
    for (auto& output : result.outputs)
        --output;
    return result;
}

program paired_with_delay(const program& base, int64_t latency)
{
    program result = base;
    result.outputs.insert(result.outputs.begin(), result.add(input_delay(latency)));
    return result;
}

} // namespace gr::polyfir::kernel
