// SPDX-License-Identifier: GPL-3.0-or-later
#include "complex_tap.h"
#include "rate_operations.h"

namespace gr::polyfir::kernel {
namespace {

//! In samples of the input: those that are mixed at a time.
constexpr size_t strip = 256;

//! If its taps are short, it can tune its output by making them complex, since
//! e^(jwn) sum of h[n - mL] x[m] = sum of (h[n - mL] e^(jw(n - mL))) (x[m] e^(jwmL)).
//! It mixes each window's past again, so that a retune needs nothing more.
class interpolator : public operation
{
public:
    interpolator(const std::vector<double>& taps,
                 size_t factor,
                 size_t lanes,
                 bool exact,
                 uint32_t in,
                 uint32_t out,
                 const simd::routines& routines)
        : d_width(routines.width),
          d_job{ lanes,
                 factor * lanes,
                 round_up(taps.size(), factor) / factor,
                 round_up(factor * lanes, d_width) / d_width,
                 nullptr },
          d_exact(exact),
          d_in(in),
          d_out(out),
          d_table(d_job.segments * d_job.columns * d_width),
          d_period(d_job.columns * d_width),
          d_rotator(can_tune() ? std::optional<rotator>(routines) : std::nullopt),
          d_taps(d_rotator ? taps : std::vector<double>()),
          d_quadrature(d_rotator ? d_table.size() : 0),
          d_mixed(d_rotator ? 2 * strip + history() : 0)
    {
        d_job.taps = d_table.data();
        const size_t repeats = d_width % d_job.pitch ? 1 : d_width / d_job.pitch;
        for (size_t i = 0; i < taps.size(); ++i)
            for (size_t repeat = 0; repeat < repeats; ++repeat)
                std::fill_n(&d_table[place_of(i) + repeat * d_job.pitch], lanes, taps[i]);
    }

    size_t history() const { return d_job.segments * d_job.lanes; }

    bool tune_output(oscillator to) override
    {
        if (!d_rotator)
            return false;
        for_each_power(1, phasor(to.increment), d_taps.size(), [&](size_t i, auto turn) {
            const size_t at = place_of(i);
            put_complex(d_taps[i] * turn, &d_table[at], &d_quadrature[at]);
        });
        d_job.quadrature = to.idle() ? nullptr : d_quadrature.data();
        // Its sample m is the oldest in period m's window.
        const int64_t factor = d_job.pitch / 2, older = d_job.segments - 1;
        d_rotator->tune(to.sampled(factor, -older * factor));
        return true;
    }

    void run(workspace& space) override
    {
        if (!space.heads[d_out])
            return;
        const line& to = space.lines[d_out];
        for (size_t done = to.settled(); done < to.filled();) {
            const uint64_t period = (to.position() + done) / d_job.pitch;
            const size_t offset = to.position() + done - period * d_job.pitch;
            float* const out = space.heads[d_out] + done;
            const size_t rest = to.filled() - done;
            if (!d_exact)
                return make(
                    space, period, out - offset, (offset + rest - 1) / d_job.pitch + 1);
            if (offset == 0 && rest >= d_period.size()) {
                const size_t whole = (rest - d_period.size()) / d_job.pitch + 1;
                const size_t periods = d_job.quadrature ? std::min(whole, strip) : whole;
                make(space, period, out, periods);
                done += periods * d_job.pitch;
            } else { // Only part of this period's vectors may be written.
                const size_t part = std::min(rest, d_job.pitch - offset);
                make(space, period, d_period.data(), 1);
                std::copy_n(&d_period[offset], part, out);
                done += part;
            }
        }
    }

private:
    //! Whether complex taps take less than mixing the output.
    bool can_tune() const
    {
        return d_exact && d_job.lanes == 2 && d_job.segments <= d_job.most_complex &&
               d_table.size() < products_per_mix * (d_job.pitch - d_job.lanes);
    }

    size_t place_of(size_t tap) const
    {
        const size_t age = tap * d_job.lanes / d_job.pitch;
        const size_t place = tap * d_job.lanes % d_job.pitch;
        return ((place / d_width + 1) * d_job.segments - 1 - age) * d_width +
               place % d_width;
    }

    void make(const workspace& space, uint64_t first, float* out, size_t periods)
    {
        const float* in =
            space.heads[d_in] +
            int64_t((first + 1) * d_job.lanes - history() - space.lines[d_in].position());
        if (d_job.quadrature)
            d_rotator->apply(std::exchange(in, d_mixed.data()),
                             d_mixed.data(),
                             first,
                             periods + d_job.segments - 1);
        space.routines.rate->interpolate(d_job, in, out, periods);
    }

    const size_t d_width;
    simd::interpolator_job d_job;
    const bool d_exact;
    const uint32_t d_in;
    const uint32_t d_out;
    const buffer<float> d_table;
    const buffer<float> d_period;
    // The rest are empty unless it can tune.
    std::optional<rotator> d_rotator;
    const std::vector<double> d_taps;
    const buffer<float> d_quadrature;
    const buffer<float> d_mixed;
};

} // namespace

line_reader make_interpolator(const std::vector<double>& taps,
                              size_t factor,
                              size_t lanes,
                              bool exact,
                              uint32_t in,
                              uint32_t out,
                              const simd::routines& routines)
{
    auto made =
        std::make_unique<interpolator>(taps, factor, lanes, exact, in, out, routines);
    const size_t history = made->history();
    return { std::move(made), history };
}

} // namespace gr::polyfir::kernel
