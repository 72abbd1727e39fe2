// SPDX-License-Identifier: GPL-3.0-or-later
#include "reference.h"
#include "kernel/description/own_taps.h"
#include "kernel/oscillator.h"
#include <algorithm>
#include <numeric>
#include <utility>

using namespace gr::polyfir::kernel;

namespace reference {
namespace {

fir_term as_term(const recursive_stage& sum)
{
    fir_term term{
        sum.source, sum.delay, sum.stride, std::vector<double>(sum.order + 1)
    };
    for (int64_t n = 0; 2 * n < sum.order + (sum.sign > 0); ++n) {
        long double tap = 0;
        for (size_t j = 0; j < sum.joints.size(); ++j) {
            const long double t = n - sum.joints[j] + 0.5;
            long double even = 1;
            for (size_t r = 0; t > 0 && r < sum.jumps[j].size(); ++r) {
                if (r > 0 && r % 2 == 0)
                    even *= (t * t - (r - 1) * (r - 1) / 4.0) / (r * (r - 1));
                tap += sum.jumps[j][r] * (r % 2 ? even * t / r : even);
            }
        }
        term.taps[sum.order - n] = sum.sign * tap;
        term.taps[n] = tap;
    }
    return term;
}

void add(const fir_term& term, const signal& in, signal& out)
{
    out.resize(std::min(out.size(), in.size()));
    for (size_t k = 0; k < term.taps.size(); ++k) {
        const size_t age = term.delay + k * term.stride;
        for (size_t n = age; term.taps[k] != 0 && n < out.size(); ++n)
            out[n] += term.taps[k] * in[n - age];
    }
}

signal resampled(const resample_stage& stage, const signal& in)
{
    const complex_taps taps = complex_taps_of(stage);
    signal out(ratio{ stage.up, stage.down }.of(in.size()));
    for (size_t m = 0; m < out.size(); ++m) {
        const size_t time = m * stage.down;
        for (size_t i = time % stage.up; i < stage.taps.size() && i <= time;
             i += stage.up)
            out[m] += taps[i] * in[(time - i) / stage.up];
    }
    return out;
}

signal resampled(const farrow_stage& stage, const signal& in, ratio change)
{
    signal out(change.of(in.size()));
    for (size_t m = 0; m < out.size(); ++m) {
        const long double time = static_cast<long double>(m) * change.down / change.up;
        for (int64_t k = time; k >= 0; --k) {
            const long double place = (time - k) * stage.phases;
            const size_t i = place;
            if (i + 1 >= stage.taps.size())
                break;
            const double between = place - i;
            out[m] +=
                (stage.taps[i] * (1 - between) + stage.taps[i + 1] * between) * in[k];
        }
    }
    return out;
}

//! The change of rate that the other stages leave to a farrow stage.
ratio rest_of_ratio(const program& source)
{
    ratio rest = source.rate_change;
    for (const stage& each : source.stages)
        if (const auto* whole = std::get_if<resample_stage>(&each))
            rest = rest * ratio{ whole->down, whole->up };
    return rest;
}

//! The sum of x^k times subfilter k.
std::vector<double> polynomial(const farrow_description& design, double x)
{
    const size_t half = design.half_length();
    std::vector<double> taps(2 * half + design.analytic);
    for (size_t k = 0; k < design.subfilters.size(); ++k) {
        const auto& row = design.subfilters[k];
        const bool has_centre = design.analytic && k % 2 == 0;
        if (has_centre)
            taps[half] += std::pow(x, k) * row[0];
        for (size_t i = 0; i + has_centre < row.size(); ++i) {
            taps[half - 1 - i] += std::pow(x, k) * row[i + has_centre];
            taps[half + design.analytic + i] += std::pow(-x, k) * row[i + has_centre];
        }
    }
    return taps;
}

signal taps_at(const farrow_description& design, double fraction)
{
    signal taps;
    if (design.analytic) {
        const auto early = polynomial(design, fraction / 2);
        const auto late = polynomial(design, (fraction - 1) / 2);
        const auto turn = std::polar(0.5, -pi / 2 * fraction);
        for (size_t i = 0; i < early.size(); ++i)
            taps.insert(taps.end(),
                        { turn * early[i], turn * std::complex(0.0, late[i]) });
        return taps;
    }
    for (double bend : polynomial(design, fraction - 0.5))
        taps.push_back(fraction * (fraction - 1) * bend);
    taps[design.latency()] += 1 - fraction;
    taps[design.latency() + 1] += fraction;
    return taps;
}

} // namespace

signal from_floats(const std::vector<float>& values, size_t lanes)
{
    signal result;
    for (size_t i = 0; i < values.size(); i += lanes)
        result.emplace_back(values[i], lanes == 2 ? values[i + 1] : 0);
    return result;
}

signal tuned(signal in, double cycles)
{
    for (size_t n = 0; n < in.size(); ++n)
        in[n] *= std::polar(1.0, 2 * pi * cycles * n);
    return in;
}

signal run(const program& source, const signal& in, size_t decimation)
{
    std::vector<signal> nodes{ in };
    for (const stage& each : source.stages) {
        signal out(source.rate_change.of(in.size()) + in.size());
        if (const auto* fir = std::get_if<fir_stage>(&each)) {
            for (const auto& term : fir->terms)
                add(term, nodes[term.source], out);
        } else if (const auto* sum = std::get_if<recursive_stage>(&each)) {
            add(as_term(*sum), nodes[sum->source], out);
        } else if (const auto* sums = std::get_if<running_sums_stage>(&each)) {
            out = nodes[sums->source];
            for (int64_t k = 0; k < sums->count; ++k) {
                const signal before = std::exchange(out, signal(out.size()));
                add({ 0, 0, sums->stride, { 0.5, 0.5 } }, before, out);
            }
        } else if (const auto* difference = std::get_if<difference_stage>(&each)) {
            add({ 0, 0, 1, { 1, -1 } }, nodes[difference->source], out);
        } else if (const auto* whole = std::get_if<resample_stage>(&each)) {
            out = resampled(*whole, nodes[whole->source]);
        } else if (const auto* farrow = std::get_if<farrow_stage>(&each)) {
            out = resampled(*farrow, nodes[farrow->source], rest_of_ratio(source));
        } else {
            const auto& mix = std::get<mix_stage>(each);
            out.resize(nodes[mix.source].size());
            for (size_t n = 0; n < out.size(); ++n) {
                const auto turn =
                    std::polar(1.0, 2 * pi * (mix.frequency * n + mix.phase));
                out[n] = nodes[mix.source][n] * (mix.rotate ? turn : turn.real());
            }
        }
        nodes.push_back(std::move(out));
    }
    signal result;
    for (size_t n = 0; n < source.rate_change.of(in.size()); n += decimation)
        for (int64_t output : source.outputs)
            result.push_back(nodes[output][n]);
    return result;
}

signal
run(const farrow_description& design, const signal& in, const std::vector<double>& delays)
{
    signal out(in.size());
    for (size_t n = 0; n < in.size(); ++n) {
        const size_t whole = delays[n];
        const signal taps = taps_at(design, delays[n] - whole);
        for (size_t k = 0; k < taps.size() && whole + k <= n; ++k)
            out[n] += taps[k] * in[n - whole - k];
    }
    return out;
}

std::vector<int16_t>
run(const fixed_point_description& design, const std::vector<int16_t>& in, size_t lanes)
{
    std::vector<uint64_t> taps(
        *std::max_element(design.delays.begin(), design.delays.end()) + 1);
    for (size_t r = design.jumps[0].size(); r-- > 0;) {
        for (size_t j = 0; j < design.delays.size(); ++j)
            taps[design.delays[j]] += design.jumps[j][r];
        std::partial_sum(taps.begin(), taps.end(), taps.begin());
    }
    std::vector<int16_t> out;
    for (size_t i = 0; i < in.size(); ++i) {
        wide sum = wide{ 1 } << (design.shift - 1);
        for (size_t k = 0; k < taps.size() && k * lanes <= i; ++k)
            sum += wide{ int64_t(taps[k]) } * in[i - k * lanes];
        sum = floor_div(sum, wide{ 1 } << design.shift);
        out.push_back(int16_t(std::clamp<wide>(sum, INT16_MIN, INT16_MAX)));
    }
    return out;
}

} // namespace reference
