// SPDX-License-Identifier: GPL-3.0-or-later
#include "program.h"
#include "kernel/require.h"

#include <algorithm>
#include <cmath>

namespace gr::polyfir::kernel {
namespace {

constexpr double max_coefficient = 1e30;
// Bounds on a whole program, so that no file can ask for all the memory there is.
constexpr int64_t max_stages = 4096;
constexpr int64_t max_total_reach = 16 * max_order;
// A fixed latency pads a filter of the highest order.
constexpr int64_t max_memory = 2 * max_order;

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

//! \p base with \p first between the input and all that read it.
program behind(stage first, const program& base)
{
    program result{ { std::move(first) }, base.outputs };
    for (stage next : base.stages) {
        for_each_read(next, [](int64_t& source, int64_t) { ++source; });
        result.add(std::move(next));
    }
    for (auto& output : result.outputs)
        ++output;
    return result;
}

fir_stage input_delay(int64_t samples) { return { { { 0, samples, 1, { 1.0 } } } }; }

} // namespace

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
    require_range("the order with its padding", memory(), 0, max_memory);
}

int64_t program::memory() const
{
    std::vector<int64_t> depth(stages.size() + 1, 0);
    for (size_t i = 0; i < stages.size(); ++i)
        for_each_read(stages[i], [&](int64_t source, int64_t reach) {
            depth[i + 1] = std::max(depth[i + 1], depth[source] + reach);
        });
    return *std::max_element(depth.begin(), depth.end());
}

bool program::has_complex_taps() const
{
    return std::any_of(stages.begin(), stages.end(), [](const stage& each) {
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

program delayed(const program& base, int64_t samples)
{
    return samples == 0 ? base : behind(input_delay(samples), base);
}

program shifted(const program& base, double frequency, double latency)
{
    if (frequency == 0)
        return base;
    program result = behind(mix_stage{ 0, -frequency, 0, true }, base);
    for (auto& output : result.outputs)
        output = result.add(mix_stage{ output, frequency, -frequency * latency, true });
    return result;
}

program paired_with_delay(const program& base, int64_t latency)
{
    program result = base;
    result.outputs.insert(result.outputs.begin(), result.add(input_delay(latency)));
    return result;
}

} // namespace gr::polyfir::kernel
