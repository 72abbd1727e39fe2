// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/description/description.h"
#include "kernel/live/live_engine.h"

namespace gr::polyfir::kernel {

enum class filter_job { filter, hilbert, decimator, interpolator, fixed_point };

//! What stays the same about a filter whatever design it runs.
struct filter_setup {
    filter_job job = filter_job::filter;
    size_t lanes = 2;          //!< Values in an input sample.
    bool complex_taps = false; //!< Whether designs may have them.
    int64_t decimation = 1;
    std::optional<double> fixed_latency;
    int64_t interpolation = 1; //!< Of the job `filter`, as is the next.
    bool repeatable = true;    //!< Whether no bit may depend on how the stream is cut.

    //! Complex taps make real samples complex.
    bool real_to_complex() const { return complex_taps && lanes == 1; }
    size_t input_bytes() const
    {
        return lanes * (job == filter_job::fixed_point ? 2 : 4);
    }
    size_t output_bytes() const
    {
        return input_bytes() * (job == filter_job::hilbert || real_to_complex() ? 2 : 1);
    }
};

//! The kernel of every fixed filter. It turns designs into engines for one job, and
//! refuses those that do not suit it. The setters are safe from any thread.
class filter_stream
{
public:
    filter_stream(description_ptr design, filter_setup setup);

    void set_design(description_ptr design, bool keep_center);
    //! Builds nothing, so the thread that streams may call it.
    void set_center_freq(double center_freq);
    double center_freq() const;
    //! Of the latest design accepted, in samples at the higher of the two rates.
    double latency() const;
    //! Of the latest design accepted, in Hz; 0 if it does not say.
    double samp_rate() const;

    std::string explain() const { return d_live.explain(); }

    const filter_setup& setup() const { return d_setup; }
    ratio rate_change() const
    {
        return ratio{ d_setup.interpolation, 1 } * ratio{ 1, d_setup.decimation };
    }

    // The rest belongs to the thread that streams.

    live_engine& live() { return d_live; }
    //! Takes up what the setters have sent.
    void collect();
    //! Processes up to the next retune. Its `produced` counts output samples.
    live_engine::progress advance(const void* in, size_t count, void* out);
    //! Streams all of \p count items, through any retune.
    void process(const void* in, size_t count, void* out);

private:
    live_engine::tuning build(const description& design, double center_freq) const;
    double input_rate(const description& design) const;
    void check_center(const description& design, double center_freq) const;
    void shift(live_engine::tuning& which) const;

    const filter_setup d_setup;
    std::mutex d_building; //!< Held for long, and never by the thread that streams.
    mutable std::mutex d_settings;
    description_ptr d_design;
    live_centre d_centre; //!< The last given to set_center_freq().
    double d_center_freq; //!< That, or a later design's own.
    live_engine d_live;
};

} // namespace gr::polyfir::kernel
