// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/parts/mixer.h"
#include "kernel/parts/sliding_window.h"
#include "method.h"

namespace gr::polyfir::kernel {

//! The input's tuning stage and a decimator, as one. It holds its own past, so that the
//! rest is read where it lies, of whatever type. The oscillator moves to the low rate,
//! since
//!
//!     sum of h[i] x[n - i] e^(jw(n - i)) = e^(jwn) sum of (h[i] e^(-jwi)) x[n - i].
//!
//! Unsigned samples are summed as they are, and the response to their zero is taken off
//! there too. Sums has the history(), set_taps() and sum() of a decimator.
template <class Sums>
class input_decimator : public operation
{
public:
    static bool applies(const problem& job)
    {
        return job.node == 2 && job.filter && job.filter->up == 1 &&
               job.filter->down > 1 && job.earlier<tuning_stage>() &&
               !job.as<resample_stage>()->picks();
    }

    //! \p cost is that of the sums, for each output.
    static offer offered(const problem& job, double cost)
    {
        const bool at_rest = job.earlier<tuning_stage>()->at_rest;
        offer made{ job.filter->sizes() + (at_rest ? "" : ", tuned"),
                    { cost + !at_rest * job.vectors(costs::mix) } };
        made.stages = 2;
        made.exact = true;
        made.build = [&job](layout& to) {
            // The routines read integers only as complex samples.
            const bool floats = job.whole.input_type == sample_type::float32;
            const bool converts = job.whole.real_input || (job.lanes == 1 && !floats);
            to.add(std::make_unique<input_decimator>(job, converts));
            return to.add_line(job.rate, job.step);
        };
        return made;
    }

    input_decimator(const problem& job, bool converts)
        : d_filter(*job.filter),
          d_sums(job),
          d_zero(std::complex(1.0, 1.0) *
                 double(!converts * zero_of(job.whole.input_type))),
          d_window(job.routines,
                   d_filter.delay + d_sums.history() + 1,
                   d_filter.down,
                   job.lanes,
                   converts,
                   job.whole.real_input),
          d_mixer(job.routines)
    {
        start_at(0);
        tune({});
    }

    void tune(oscillator to) override
    {
        // The new taps assume that all their window was mixed by the new oscillator. The
        // past that is held takes up the difference.
        const oscillator change{ d_oscillator.phase - to.phase,
                                 d_oscillator.increment - to.increment };
        auto* const past = reinterpret_cast<std::complex<float>*>(d_window.past());
        const size_t held = change.idle() ? 0 : d_window.past_samples();
        const auto turn_past = [&](size_t i, auto turn) {
            past[i] = (std::complex<double>(past[i]) - d_zero) * turn + d_zero;
        };
        const uint64_t oldest = change.at(d_window.position() - held);
        for_each_power(phasor(oldest), phasor(change.increment), held, turn_past);
        // Phases count from the taps' centre, so that symmetric taps keep a symmetry.
        const size_t count = d_filter.taps.size();
        const uint64_t centre = uint64_t(int64_t(to.increment) / 2) * (count - 1);
        std::complex<double> gain = 0;
        for_each_power(
            phasor(centre), phasor(-to.increment), count, [&](size_t i, auto turn) {
                gain += d_tuned_taps[i] =
                    to.increment ? d_filter.taps[i] * turn : d_filter.taps[i];
            });
        d_sums.set_taps(d_tuned_taps,
                        std::complex<float>(d_zero == 0.0 ? 0 : -d_zero * gain));
        d_mixer.tune(oscillator{ to.phase - centre, to.increment }.sampled(
            d_filter.down, -int64_t(d_filter.delay)));
        d_oscillator = to;
    }

    void run(workspace& space) override
    {
        const workspace::span outputs = space.fresh(0);
        float* out = outputs.data;
        d_window.push(
            space.input, space.input_samples, [&](samples_in window, size_t count) {
                if (out)
                    d_sums.sum(
                        window, std::exchange(out, out + count * space.lanes), count);
            });
        if (out && !d_mixer.idle())
            d_mixer.apply(outputs.data, outputs.data, outputs.first, outputs.count);
    }

    void restart(const workspace&, uint64_t position) override { start_at(position); }

private:
    void start_at(uint64_t position)
    {
        d_window.start_at(position);
        if (d_zero != 0.0)
            std::fill_n(d_window.past(), 2 * d_window.past_samples(), d_zero.real());
    }

    const dense_filter d_filter;
    Sums d_sums;
    const std::complex<double> d_zero; //!< The sample that stands for silence.
    sliding_window d_window;
    complex_taps d_tuned_taps = d_filter.taps;
    oscillator d_oscillator;
    mixer d_mixer;
};

} // namespace gr::polyfir::kernel
