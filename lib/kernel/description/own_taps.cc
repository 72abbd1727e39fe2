// SPDX-License-Identifier: GPL-3.0-or-later
#include "own_taps.h"

#include <algorithm>

namespace gr::polyfir::kernel {
namespace {

//! Beyond so many taps in a phase, one transform of them all outgrows the caches, and
//! those of the repeatable kind, which are partitioned, are faster.
constexpr size_t longest_unpartitioned = 1 << 15;
//! A long filter at one rate costs about as much as so many plain taps.
constexpr double cost_of_partitions = 200;

//! So few real taps run fastest in the stages that designs have, whatever the call: at
//! one rate, and for each phase of a decimator.
constexpr size_t longest_plain = 40, longest_plain_phase = 16;
//! At one rate, those stages gain nothing on fewer than this.
constexpr size_t shortest_plain = 9;

bool is_ordinary(std::complex<float> tap)
{
    return tap.imag() == 0 && std::abs(tap.real()) <= max_coefficient;
}

using response = std::vector<std::complex<double>>;

//! Only the outputs that remain when up and down lose their common factor have taps.
template <class Tap>
std::vector<Tap> every(size_t step, const std::vector<Tap>& taps)
{
    std::vector<Tap> kept;
    for (size_t k = 0; k < taps.size(); k += step)
        kept.push_back(taps[k]);
    return kept;
}

//! Adds what a term makes of its source's response, unless it is a filter on a filter.
bool add_term(response& sum, const fir_term& term, const response& source)
{
    const auto used = [](auto tap) { return tap != 0.0; };
    if (term.taps.size() > 1 &&
        (term.stride > 1 || std::count_if(source.begin(), source.end(), used) > 1))
        return false;
    sum.resize(std::max(sum.size(), term.reach() + source.size()));
    for (size_t i = 0; i < source.size(); ++i)
        for (size_t k = 0; used(source[i]) && k < term.taps.size(); ++k)
            sum[term.delay + k + i] += term.taps[k] * source[i];
    return true;
}

//! With the real and the imaginary taps each in a resample stage.
program resampling(const complex_taps& taps, ratio change)
{
    resample_stage real{ 0, change.up, change.down, {} }, imaginary = real;
    for (const auto tap : taps) {
        real.taps.push_back(tap.real());
        imaginary.taps.push_back(tap.imag());
    }
    program result{ {}, {}, change };
    int64_t node = result.add(real);
    if (any_imaginary(taps)) {
        const int64_t turned =
            result.add(mix_stage{ result.add(imaginary), 0, 0.25, true });
        node = result.add(
            fir_stage{ { { node, 0, 1, { 1.0 } }, { turned, 0, 1, { 1.0 } } } });
    }
    result.outputs = { node };
    return result;
}

//! Returns false, having changed nothing, if the stage has no taps that take a gain.
bool scale_taps(stage& any, double gain)
{
    const auto scale = [gain](std::vector<double>& taps) {
        for (double& tap : taps)
            tap *= gain;
    };
    if (auto* fir = std::get_if<fir_stage>(&any))
        for (fir_term& term : fir->terms)
            scale(term.taps);
    else if (auto* change = std::get_if<resample_stage>(&any); change && !change->picks())
        scale(change->taps);
    else if (auto* farrow = std::get_if<farrow_stage>(&any))
        scale(farrow->taps);
    else
        return false;
    return true;
}

} // namespace

std::optional<complex_taps> plain_taps(const program& source)
{
    std::vector<response> nodes{ { 1 } };
    for (const stage& any : source.stages) {
        response next;
        if (const auto* fir = std::get_if<fir_stage>(&any)) {
            for (const fir_term& term : fir->terms)
                if (!add_term(next, term, nodes[term.source]))
                    return {};
        } else if (const auto* mix = std::get_if<mix_stage>(&any);
                   mix && mix->frequency == 0 && mix->phase == 0.25 && mix->rotate) {
            for (const auto tap : nodes[mix->source]) // A quarter turn is times j.
                next.emplace_back(-tap.imag(), tap.real());
        } else {
            return {};
        }
        nodes.push_back(std::move(next));
    }
    const response& taps = nodes[source.outputs[0]];
    return complex_taps(taps.begin(), taps.end());
}

program convolution_of(const complex_taps& taps, ratio change)
{
    const int64_t common = std::gcd(change.up, change.down);
    const ratio reduced{ change.up / common, change.down / common };
    convolution_stage dense{ 0, reduced, every(common, taps) };
    const size_t most =
        reduced.down > 1 ? longest_plain_phase * reduced.down : longest_plain;
    const size_t least = reduced.down > 1 ? 1 : shortest_plain;
    if (reduced.up > 1 || dense.taps.size() > most || dense.taps.size() < least ||
        !std::all_of(dense.taps.begin(), dense.taps.end(), is_ordinary))
        return { { std::move(dense) }, { 1 }, reduced };
    std::vector<double> real;
    for (const auto tap : dense.taps)
        real.push_back(tap.real());
    if (reduced.down == 1)
        return { { fir_stage{ { { 0, 0, 1, real } } } }, { 1 } };
    return { { resample_stage{ 0, 1, reduced.down, real } }, { 1 }, reduced };
}

std::pair<program, int64_t>
between_rates(const program& filter, ratio change, bool repeatable)
{
    if (repeatable && change.up == 1)
        return { filter, change.down };
    if (const auto taps = plain_taps(filter)) {
        const int64_t common = std::gcd(change.up, change.down);
        const double in_a_phase = double(taps->size()) / (change.up * change.down);
        if (!repeatable && in_a_phase <= longest_unpartitioned)
            return { convolution_of(*taps, change), 1 };
        if (change.up > 1 && in_a_phase <= cost_of_partitions)
            return { resampling(every(common, *taps),
                                { change.up / common, change.down / common }),
                     1 };
    }
    if (change.up == 1)
        return { filter, change.down };
    program result = behind(resample_stage{ 0, change.up, 1, { 1.0 } }, filter);
    result.rate_change = { change.up, 1 };
    result.stuffing = change.up;
    if (change.down > 1) {
        result.outputs[0] =
            result.add(resample_stage{ result.outputs[0], 1, change.down, { 1.0 } });
        result.rate_change = result.rate_change * ratio{ 1, change.down };
    }
    return { result, 1 };
}

program scaled(program base, double gain)
{
    if (gain != 1)
        for (int64_t& output : base.outputs)
            if (output == 0 || base.readers(output) > 1 ||
                !scale_taps(base.stages[output - 1], gain))
                output = base.add(fir_stage{ { { output, 0, 1, { gain } } } });
    return base;
}

} // namespace gr::polyfir::kernel
