// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/stream/engine_processor.h"
#include "kernel/filter/filter_stream.h"
#include "kernel/require.h"

namespace gr::polyfir {

//! Holds the kernel, so that it is made before the engine_processor that uses it.
struct filter_holder {
    kernel::filter_stream filter;
};

class filter_processor : public filter_holder, public engine_processor
{
public:
    filter_processor(gr::logger_ptr logger,
                     const kernel::description_ptr& design,
                     const kernel::filter_setup& setup,
                     double samp_rate)
        : filter_holder{ { design, setup } },
          engine_processor(
              filter.live(),
              { setup.input_bytes(), setup.output_bytes(), 1, filter.rate_change() },
              std::move(logger))
    {
        set_samp_rate(samp_rate);
    }

    //! Any thread. It outranks the design's; 0 does not.
    void set_samp_rate(double samp_rate)
    {
        kernel::require_range("samp_rate", samp_rate, 0, kernel::max_hertz);
        d_samp_rate = samp_rate;
    }

    double given_rate() const override
    {
        return d_samp_rate > 0 ? d_samp_rate.load() : filter.samp_rate();
    }
    void collect() override { filter.collect(); }
    void enter(frame kind) override { d_live.defer(kind == frame::burst); }
    void begin_burst(const tag_t*) override { d_live.restart(); }

private:
    kernel::live_engine::progress
    advance(const void* in, size_t count, void* const* out) override
    {
        return filter.advance(in, count, out[0]);
    }

    double rate_in_force() const override
    {
        return d_samp_rate > 0 ? d_samp_rate.load() : d_live.in_force().samp_rate;
    }

    //! Decimation aliases a shifted passband down by whole multiples of the output's
    //! rate.
    double frequency_shift() const override
    {
        const double decimation = filter.setup().decimation;
        const double cycles =
            d_live.in_force().centre.hertz / d_live.in_force().frequency_unit;
        const double out_rate = samp_rate() * filter.rate_change().value();
        return decimation > 1 ? std::round(cycles * decimation) * out_rate : 0;
    }

    std::atomic<double> d_samp_rate{ 0 };
};

} // namespace gr::polyfir
