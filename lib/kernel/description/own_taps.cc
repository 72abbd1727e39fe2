// SPDX-License-Identifier: GPL-3.0-or-later
#include "own_taps.h"
#include "costs.h"

#include <optional>

namespace gr::polyfir::kernel {
namespace {

//! In taps for each phase. Longer ones stay as the design has them, and take the FFTs
//! that are repeatable: one of them all would outgrow the caches.
constexpr size_t longest_in_one_stage = 1 << 15;

//! Adds what a term makes of its source's response, unless it is a filter on a filter.
bool add_term(complex_taps& sum, const fir_term& term, const complex_taps& source)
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

//! The taps of a program that is only a list of them; nothing if it has a structure.
std::optional<complex_taps> plain_taps(const program& source)
{
    std::vector<complex_taps> nodes{ { 1 } };
    for (const stage& any : source.stages) {
        complex_taps next;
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
    return nodes[source.outputs[0]];
}

} // namespace

program convolution_of(const complex_taps& taps, ratio change)
{
    // Only the outputs that remain when up and down lose their common factor have taps.
    const int64_t common = std::gcd(change.up, change.down);
    const ratio reduced{ change.up / common, change.down / common };
    complex_taps kept;
    for (size_t k = 0; k < taps.size(); k += common)
        kept.push_back(taps[k]);
    const resample_stage shape{ 0, reduced.up, reduced.down, {} };
    return { { with_complex_taps(shape, kept) }, { 1 }, reduced };
}

program between_rates(program filter, ratio change)
{
    // Repeatable sums for each phase, or else an FFT of the stuffed stream.
    const size_t most = filter.keeps != guarantee::repeatable ? longest_in_one_stage
                        : change.up > 1                       ? costs::longest_plain / 2
                                                              : 0;
    if (const auto taps = most ? plain_taps(filter) : std::nullopt)
        if (taps->size() <= most * change.up * change.down) {
            program dense = convolution_of(*taps, change);
            dense.keeps = filter.keeps;
            return dense;
        }
    if (change.up > 1)
        filter = behind(resample_stage{ 0, change.up, 1, { 1.0 } }, filter);
    if (change.down > 1)
        filter = followed_by(filter, resample_stage{ 0, 1, change.down, { 1.0 } });
    filter.rate_change = ratio{ change.up, 1 } * ratio{ 1, change.down };
    filter.stuffing = change.up;
    return filter;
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
