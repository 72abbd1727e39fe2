// SPDX-License-Identifier: GPL-3.0-or-later
// A polyphase interpolator by a whole factor, with vectors across each period's outputs.
//
// If its taps are short, it can also take a tuning stage that follows, by making them
// complex:
//
//     e^(jwn) sum of h[n - mL] x[m] = sum of (h[n - mL] e^(jw(n - mL))) (x[m] e^(jwmL)).
//
// It mixes each window's past again, so that a retune needs nothing more.
#include "kernel/parts/mixer.h"
#include "method.h"

namespace gr::polyfir::kernel {
namespace {

class interpolator : public convolver
{
public:
    interpolator(const problem& job, bool tunes)
        : d_routines(job.routines),
          d_job{ job.lanes,
                 job.filter->up * job.lanes,
                 job.filter->window(),
                 size_t(std::ceil(job.vectors(job.filter->up))),
                 nullptr },
          // A line has room for a short period at either end; the caller's array has
          // none.
          d_spills(!job.exact && !tunes && d_job.pitch <= vector_pair),
          d_taps(job.filter->taps),
          d_table(d_job.segments * d_job.columns * d_routines.width),
          d_period(d_job.columns * d_routines.width),
          d_mixer(tunes ? std::make_unique<mixer>(d_routines) : nullptr),
          d_quadrature(tunes * d_table.size()),
          d_mixed(tunes * 2 * (strip + d_job.segments))
    {
        const size_t width = d_routines.width;
        d_job.taps = d_table.data();
        for (size_t i = 0; i < d_taps.size(); ++i) // For each period that a vector holds.
            for (size_t at = 0; at < (width % d_job.pitch ? 1 : width); at += d_job.pitch)
                std::fill_n(&d_table[place_of(i) + at], job.lanes, d_taps[i].real());
    }

    size_t history() const override { return d_job.segments - 1; }

    void tune(oscillator to) override
    {
        for_each_power(1, phasor(to.increment), d_taps.size(), [&](size_t i, auto turn) {
            put_complex(
                d_taps[i] * turn, &d_table[place_of(i)], &d_quadrature[place_of(i)]);
        });
        d_job.quadrature = to.idle() ? nullptr : d_quadrature.data();
        // Its sample m is the oldest in period m's window.
        const int64_t factor = d_job.pitch / 2;
        d_mixer->tune(to.sampled(factor, -int64_t(history()) * factor));
    }

    void convolve(const float* in, uint64_t first, size_t count, float* out) override
    {
        const size_t pitch = d_job.pitch;
        uint64_t period = first * d_job.lanes / pitch;
        size_t offset = first * d_job.lanes - period * pitch, rest = count * d_job.lanes;
        in -= history() * d_job.lanes;
        if (d_spills)
            return make(in, period, out - offset, (offset + rest - 1) / pitch + 1);
        for (size_t periods, floats; rest > 0;
             rest -= floats, out += floats, offset = 0) {
            if (offset == 0 && rest >= d_period.size()) {
                periods = std::min((rest - d_period.size()) / pitch + 1,
                                   d_job.quadrature ? strip : rest);
                floats = periods * pitch;
                make(in, period, out, periods);
            } else { // Only part of this period's vectors may be written.
                floats = std::min(rest, pitch - offset);
                make(in, period, d_period.data(), periods = 1);
                std::copy_n(&d_period[offset], floats, out);
            }
            in += periods * d_job.lanes;
            period += periods;
        }
    }

private:
    static constexpr size_t strip = 256; //!< Inputs that are mixed at a time.

    size_t place_of(size_t tap) const
    {
        const size_t width = d_routines.width;
        const size_t age = tap * d_job.lanes / d_job.pitch,
                     place = tap * d_job.lanes % d_job.pitch;
        return ((place / width + 1) * d_job.segments - 1 - age) * width + place % width;
    }

    void make(const float* in, uint64_t first, float* out, size_t periods)
    {
        if (d_job.quadrature)
            d_mixer->apply(std::exchange(in, d_mixed.data()),
                           d_mixed.data(),
                           first,
                           periods + history());
        std::tie(d_job.in, d_job.out, d_job.periods) = std::tie(in, out, periods);
        d_routines.interpolate(d_job);
    }

    const simd::routines& d_routines;
    simd::interpolator_job d_job;
    const bool d_spills;
    const complex_taps d_taps;
    const buffer<float> d_table, d_period;
    const std::unique_ptr<mixer> d_mixer; //!< These three are empty unless it tunes.
    const buffer<float> d_quadrature, d_mixed;
};

} // namespace

offers offer_interpolator(const problem& job)
{
    const tuning_stage* const tuning = job.then;
    const size_t longest =
        tuning ? simd::interpolator_job::most_complex : simd::longest_sum;
    if (!job.filter || job.filter->up == 1 || job.filter->down > 1 ||
        job.filter->is_complex || job.filter->window() > longest)
        return {};
    const bool tuned = tuning && !tuning->at_rest;
    // Several periods may just fill a vector. Otherwise each is padded to whole ones.
    const double period = job.vectors(job.filter->up);
    const bool fill = !tuned && period < 1 && job.routines.width % job.filter->up == 0;
    const double vectors = fill ? period : std::ceil(period);
    // With more than two in a vector, no sample that is shuffled into place serves twice.
    const double shuffled = costs::short_product * (period < 0.5 ? 1.5 : 1);
    const double product = fill    ? shuffled
                           : tuned ? costs::turned_product
                                   : costs::rate_product;
    const double cost = vectors * (costs::interpolator + product * job.filter->window()) +
                        tuned * job.vectors(costs::mix);
    offer made =
        offer_of<interpolator>(job, { cost / job.filter->up }, tuning != nullptr);
    made.sizes += tuned ? ", tuned" : "";
    made.tunes = tuning;
    return { made };
}

} // namespace gr::polyfir::kernel
