// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/description/description.h"
#include "kernel/live/live_engine.h"

#include <mutex>

namespace gr::polyfir::kernel {

enum class filter_job { filter, hilbert, decimator, interpolator, fixed_point };

//! What stays the same about a filter whatever design it runs.
struct filter_setup {
    filter_job job = filter_job::filter;
    size_t lanes = 2;          //!< Values in an input sample.
    bool complex_taps = false; //!< Whether designs may have them.
    int64_t decimation = 1;
    std::optional<double> fixed_latency;

    size_t input_bytes() const
    {
        return lanes * (job == filter_job::fixed_point ? 2 : 4);
    }
    size_t output_bytes() const
    {
        return input_bytes() * (job == filter_job::hilbert ? 2 : 1);
    }
};

using description_ptr = std::shared_ptr<const description>;

//! Turns designs into engines for one job, refusing those that do not suit it.
//! The setters are safe from any thread; stream() belongs to one.
class filter_stream
{
public:
    filter_stream(description_ptr design, filter_setup setup);

    void set_design(description_ptr design, bool keep_center);
    void set_center_freq(double center_freq);
    double center_freq() const;
    //! Of the latest design accepted, in samples at the higher of the two rates.
    double latency() const;

    const filter_setup& setup() const { return d_setup; }
    size_t decimation() const { return d_setup.decimation; }
    size_t interpolation() const { return d_interpolation; }
    live_engine& stream() { return d_stream; }

    //! The output items that \p count more input items will complete.
    size_t outputs_for(size_t count) const;
    //! Streams all of \p count items, through any retune.
    void process(const void* in, size_t count, void* out);

private:
    live_engine::tuning tune(const description& design, double center_freq) const;
    void accept(description_ptr design, double center_freq);

    const filter_setup d_setup;
    const size_t d_interpolation;
    mutable std::mutex d_settings;
    description_ptr d_design;
    double d_center_freq;
    live_engine d_stream;
};

} // namespace gr::polyfir::kernel
