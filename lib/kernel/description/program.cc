// SPDX-License-Identifier: GPL-3.0-or-later
#include "program.h"
#include "kernel/double_double.h"
#include "kernel/require.h"

#include <array>
#include <optional>

namespace gr::polyfir::kernel {
namespace {

// Bounds on a whole program, so that no file can ask for all the memory there is.
constexpr int64_t max_stages = 4096;
constexpr int64_t max_orders_in_all = 16;
// A node's rate over the input's or the output's, as terms that leave a clock its bits.
constexpr int64_t max_rate_term = int64_t{ 1 } << 30;
// The most that a farrow stage changes the rate by.
constexpr double max_farrow_ratio = 64;

//! Renames each node that a stage reads.
template <class Rename>
void rename_sources(stage& any, Rename rename)
{
    std::visit(
        [&](auto& each) {
            if constexpr (std::is_same_v<decltype(each), fir_stage&>)
                for (fir_term& term : each.terms)
                    rename(term.source);
            else
                rename(each.source);
        },
        any);
}

void check(const fir_stage& fir, int64_t longest)
{
    require(!fir.terms.empty(), "a fir stage needs a term");
    for (const auto& term : fir.terms) {
        require_range("a term's delay", term.delay, 0, longest);
        require_range("a term's stride", term.stride, 1, longest);
        require_range("a term's number of taps", term.taps.size(), 1, longest + 1);
    }
}

void check(const recursive_stage& sum, int64_t)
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
    }
}

void check(const mix_stage& mix, int64_t)
{
    require_range("a mixer's frequency", mix.frequency, -0.5, 0.5);
    require_range("a mixer's phase", mix.phase, -max_order, max_order);
}

void check(const running_sums_stage& sums, int64_t)
{
    require_range("the stride of running sums", sums.stride, 1, max_order);
    require_range("the count of running sums", sums.count, 1, sums.max_count);
}

void check(const resample_stage& change, int64_t longest)
{
    require_range("interpolation", change.up, 1, max_decimation);
    require_range("decimation", change.down, 1, max_decimation);
    require(std::gcd(change.up, change.down) == 1, "up and down must share no factor");
    require_range("the number of taps", change.taps.size(), 1, longest + 1);
}

void check(const farrow_stage& farrow, int64_t longest)
{
    require_range("a farrow stage's phases", farrow.phases, 1, 4096);
    require((farrow.phases & (farrow.phases - 1)) == 0, "phases must be a power of two");
    require_range("the number of taps", farrow.taps.size(), 1, longest + 1);
}

void check(const difference_stage&, int64_t) {}
void check(const tuning_stage&, int64_t) {}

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

fir_stage input_delay(int64_t samples) { return { { { 0, samples, 1, { 1.0 } } } }; }

} // namespace

std::vector<reading> readings(const stage& any)
{
    std::vector<reading> all;
    if (const auto* fir = std::get_if<fir_stage>(&any))
        for (const fir_term& term : fir->terms)
            all.push_back({ term.source,
                            double(term.reach()),
                            std::gcd(term.delay, term.taps.size() > 1 ? term.stride : 0),
                            term.used() > 0 });
    else if (const auto* sum = std::get_if<recursive_stage>(&any))
        all = { { sum->source, double(sum->delay + sum->stride * sum->order), 1 } };
    else if (const auto* sums = std::get_if<running_sums_stage>(&any))
        all = { { sums->source, double(sums->stride * sums->count), sums->stride } };
    else if (const auto* difference = std::get_if<difference_stage>(&any))
        all = { { difference->source, 1, 1 } };
    else if (const auto* change = std::get_if<resample_stage>(&any))
        all = {
            { change->source, (change->taps.size() - 1.0) / change->up, !change->picks() }
        };
    else if (const auto* farrow = std::get_if<farrow_stage>(&any))
        all = { { farrow->source, double(farrow->taps.size() / farrow->phases + 1), 1 } };
    else if (const auto* mix = std::get_if<mix_stage>(&any))
        all = { { mix->source, 0, 0 } };
    else
        all = { { std::get<tuning_stage>(any).source, 0, 0 } };
    return all;
}

//! The recursion of routines/sums/recursive.inc, in twice the precision.
void recursive_stage::for_each_response(
    std::function<void(int64_t, size_t, double)> visit) const
{
    // Age, and twice the joint plus its side.
    std::vector<std::pair<int64_t, size_t>> events;
    for (size_t j = 0; j < joints.size(); ++j) {
        events.emplace_back(joints[j], 2 * j);
        events.emplace_back(order + 1 - joints[j], 2 * j + 1);
    }
    std::sort(events.rbegin(), events.rend());

    std::array<double_double, max_degree + 1> totals{};
    for (int64_t age = 0; age <= order; ++age) {
        std::array<double_double, max_degree + 1> drive{};
        for (; !events.empty() && events.back().first == age; events.pop_back()) {
            const size_t i = events.back().second;
            for (size_t r = 0; r < jumps[0].size(); ++r) {
                const int mirror = r % 2 ? sign : -sign;
                drive[r] = drive[r] + jumps[i / 2][r] * (i % 2 ? mirror : 1);
            }
        }
        double_double above = 0;
        for (size_t r = jumps[0].size(); r-- > 0;) {
            totals[r] = totals[r] + drive[r] + above;
            above = r % 2 ? totals[r] - above - drive[r] * 0.5 : totals[r];
            visit(age, r, totals[r].high);
        }
    }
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
        std::visit([&](const auto& each) { check(each, longest); }, stages[i]);
        for (const reading& each : readings(stages[i])) {
            require_range("a stage's source", each.source, 0, i);
            total += each.reach + 1;
            require_range(
                "the total length of all stages", total, 0, max_orders_in_all * longest);
        }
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
    for (size_t i = 0; i < stages.size(); ++i)
        for (const auto& [source, reach, grid, weighs] : readings(stages[i])) {
            const double own =
                (with_zeros || weighs) * reach / per_input(all_rates[source]);
            depth[i + 1] = std::max(depth[i + 1], depth[source] + own);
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
        for (const reading& read : readings(each)) {
            require(!rate || *rate == found[read.source], "a stage reads two rates");
            rate = found[read.source];
        }
        if (const auto* change = std::get_if<resample_stage>(&each))
            rate->factor = bounded(rate->factor * ratio{ change->up, change->down });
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
        if (const auto* change = std::get_if<resample_stage>(&each))
            return !change->imaginary_taps.empty();
        const auto* mix = std::get_if<mix_stage>(&each);
        return mix && mix->rotate;
    });
}

size_t program::readers(int64_t node) const
{
    size_t count = std::count(outputs.begin(), outputs.end(), node);
    for (const stage& each : stages)
        for (const reading& read : readings(each))
            count += read.source == node;
    return count;
}

int64_t program::add(stage next)
{
    stages.push_back(std::move(next));
    return stages.size();
}

program behind(stage first, const program& base)
{
    program result = base;
    for (stage& each : result.stages)
        rename_sources(each, [](int64_t& source) { ++source; });
    result.stages.insert(result.stages.begin(), std::move(first));
    for (auto& output : result.outputs)
        ++output;
    return result;
}

program delayed(const program& base, int64_t samples)
{
    return samples == 0 ? base : behind(input_delay(samples), base);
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
        rename_sources(each, [](int64_t& source) { --source; });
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
