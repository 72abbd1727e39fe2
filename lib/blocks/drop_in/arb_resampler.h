// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/oscillator.h"
#include "kernel/require.h"
#include "stand_in.h"

namespace gr::polyfir::stand_ins {

//! The Polyphase Arbitrary Resampler. Its outputs lie filter_size / rate phases apart,
//! and a straight line joins the taps of one phase to those of the next.
//!
//! The stock block rounds that step to float32, and so does this one: the two then keep
//! the same time for ever. Model is the stock kernel, which answers all questions about
//! the settings, and never filters.
template <class Stock, class Model, class T, class Tap>
class arb_resampler : public general_stand_in<Stock, T, T>
{
public:
    arb_resampler(float rate, const std::vector<Tap>& taps, unsigned filter_size)
        : block(typed<T, Tap>("pfb_arb_resampler"), one_stream<T>(), one_stream<T>()),
          arb_resampler::general_stand_in(program_for(taps, filter_size)),
          d_phases(filter_size),
          d_step(step_for(rate)),
          d_model(rate, taps, filter_size)
    {
        // The stock block adds up its fractions in float32, whose steps are 2^-23 here.
        kernel::require(
            d_step % (1 << (fraction_bits - 23)) == 0,
            "its rate is above its number of filters, where its clock rounds");
        this->set_relative_rate(rate);
        d_ahead = (taps.size() / 2 % filter_size) << fraction_bits;
        aim(d_ahead);
    }

    void set_taps(const std::vector<Tap>& taps) override
    {
        const std::lock_guard lock(d_asking);
        this->run_next(program_for(taps.empty() ? std::vector<Tap>(1) : taps, d_phases));
        d_model.set_taps(taps.empty() ? std::vector<Tap>(1) : taps);
    }

    void set_rate(float rate) override
    {
        if (!(rate >= least_rate && rate <= kernel::max_decimation)) {
            this->d_logger->warn("a rate of {:g} is outside {:g} to {:d}",
                                 rate,
                                 least_rate,
                                 kernel::max_decimation);
            if (!(rate > 0))
                return;
            rate = std::clamp<float>(rate, least_rate, kernel::max_decimation);
        }
        const int64_t step = step_for(rate);
        const std::lock_guard lock(d_asking);
        d_model.set_rate(rate);
        d_rate = rate;
        d_step = step;
        if (!this->detail())
            this->set_relative_rate(rate);
    }

    void set_phase(float ph) override
    {
        const std::lock_guard lock(d_asking);
        d_model.set_phase(std::isnan(ph) ? -1 : ph); // It refuses what is out of range.
        d_new_phase = std::lround(d_model.phase() / radians_in_a_phase());
    }

    float phase() const override
    {
        const int64_t asked = d_new_phase;
        return (asked >= 0 ? asked : (d_ahead >> fraction_bits) % d_phases) *
               radians_in_a_phase();
    }

    std::vector<std::vector<Tap>> taps() const override { return ask(&Model::taps); }
    void print_taps() override { ask(&Model::print_taps); }
    unsigned taps_per_filter() const override { return ask(&Model::taps_per_filter); }
    unsigned interpolation_rate() const override { return d_phases; }
    unsigned decimation_rate() const override { return ask(&Model::decimation_rate); }
    float fractional_rate() const override { return ask(&Model::fractional_rate); }
    int group_delay() const override { return ask(&Model::group_delay); }
    float phase_offset(float freq, float fs) override
    {
        return ask(&Model::phase_offset, freq, fs);
    }

private:
    //! Positions count phases, in fixed point.
    static constexpr int fraction_bits = 32;
    static constexpr float least_rate = 0x1p-16f;

    static kernel::program program_for(const std::vector<Tap>& taps, unsigned phases)
    {
        kernel::require(phases > 0 && (phases & (phases - 1)) == 0,
                        "its number of filters is no power of two");
        kernel::require(!taps.empty(), "it has no taps");
        const kernel::farrow_stage shape{ 0, phases, {}, {}, true };
        // The clock, and not the program, holds the ratio.
        return { { with_complex_taps(shape, as_complex(taps)) }, { 1 } };
    }

    int64_t step_for(float rate) const
    {
        kernel::require_range("rate", rate, least_rate, kernel::max_decimation);
        return std::llround(std::ldexp(d_phases / rate, fraction_bits));
    }

    float radians_in_a_phase() const { return 2 * kernel::pi / d_phases; }

    template <class Question, class... Arguments>
    auto ask(Question question, Arguments... arguments) const
    {
        const std::lock_guard lock(d_asking);
        return (d_model.*question)(arguments...);
    }

    void aim(int64_t ahead)
    {
        this->d_live.aim({ d_phases << fraction_bits, d_step }, ahead);
    }

    void collect() override
    {
        kernel::live_engine& live = this->d_live;
        live.collect();
        int64_t ahead = live.clock().ahead(live.position());
        const int64_t phase = d_new_phase.exchange(-1);
        if (phase >= 0) // The next output keeps its input, and its place between phases.
            ahead += (phase - (ahead >> fraction_bits) % d_phases) *
                     (int64_t{ 1 } << fraction_bits);
        if (phase >= 0 || d_step != live.clock().slope().down)
            aim(ahead);
        if (const float rate = d_rate.exchange(0))
            this->set_relative_rate(rate);
    }

    void streamed() override
    {
        d_ahead = this->d_live.clock().ahead(this->d_live.position());
    }

    void restart() override
    {
        arb_resampler::general_stand_in::restart();
        aim(d_ahead % (d_phases << fraction_bits));
    }

    const int64_t d_phases;
    std::atomic<int64_t> d_step;
    std::atomic<float> d_rate{ 0 }; //!< One that the scheduler has yet to be told, or 0.
    std::atomic<int64_t> d_new_phase{ -1 }; //!< One that is yet to be taken up, or -1.
    std::atomic<int64_t> d_ahead; //!< How far the next output lies past the last input.
    mutable std::mutex d_asking;  //!< Never held by the thread that streams.
    mutable Model d_model;
};

} // namespace gr::polyfir::stand_ins
