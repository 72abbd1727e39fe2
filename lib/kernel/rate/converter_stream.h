// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/description/description.h"
#include "kernel/live/live_engine.h"
#include "kernel/parts/mixer.h"

namespace gr::polyfir::kernel {

constexpr size_t max_channels = 1024;

enum class converter_job {
    resampler,
    down, //!< Tunes the input, for each of its channels.
    up,   //!< Tunes the output.
};

struct converter_setup {
    converter_job job = converter_job::resampler;
    size_t lanes = 2; //!< Values in an input sample.
    //! In Hz. There is an output for each.
    std::vector<double> center_freqs{ 0 };
    sample_type type = sample_type::float32;
    bool may_sleep = false; //!< Whether it is a bank.
    //! Inputs that the caller delays the stream by, to look ahead. If there are any, its
    //! channels also sleep until set_heard() wakes them.
    size_t look_ahead = 0;

    size_t input_bytes() const { return lanes * bytes_of(type); }
    size_t output_lanes() const { return job == converter_job::resampler ? lanes : 2; }
};

//! The kernel of resamplers, converters and channel banks. The setters are safe from any
//! thread, and all but set_design() are quick enough for the one that streams.
class converter_stream
{
public:
    converter_stream(description_ptr design,
                     converter_setup setup,
                     const simd::routines& routines = simd::chosen());

    void set_design(description_ptr design);
    void set_center_freq(size_t channel, double center_freq);
    double center_freq(size_t channel) const;
    void set_enabled(size_t channel, bool awake);
    bool enabled(size_t channel) const;
    void set_rate_offset(double ppm);
    double rate_offset() const { return d_ppm; }
    //! Of the latest design accepted, in samples at the higher of the two rates.
    double latency() const;
    //! The input's, in the latest design accepted.
    double samp_rate() const;
    double trim_ppm() const;
    std::string explain() const { return d_live.explain(); }

    const converter_setup& setup() const { return d_setup; }
    size_t channels() const { return d_channels.size(); }
    ratio rate_change() const { return d_rate_change; }

    // The rest belongs to the thread that streams.

    live_engine& live() { return d_live; }
    //! Takes up what the setters have sent, and returns the channels that it changed.
    const std::vector<size_t>& collect();
    //! While \p defer, the clock is not trimmed.
    void defer_trim(bool defer) { d_deferring_trim = defer; }
    //! The centre that the stream has reached.
    double center_in_force(size_t channel) const
    {
        return d_channels[channel].in_force.hertz;
    }
    //! For the next retune().
    void set_heard(size_t channel, bool heard) { d_channels[channel].heard = heard; }
    bool is_awake(size_t channel) const { return d_channels[channel].awake; }
    //! From silence, and with every oscillator at phase 0.
    void restart();

    //! Processes up to the next change of design.
    live_engine::progress advance(const void* in, size_t count, float* const* out)
    {
        return d_live.process(in, count, const_cast<float**>(out));
    }
    //! Streams all of \p count samples through what has been collected. Channels' outputs
    //! lie \p pitch floats apart, and those of one that sleeps are 0.
    void process(const void* in, size_t count, float* out, size_t pitch = 0);

    //! Takes up one channel's latest centre and state at once, and says if either is new.
    //! An up-converter's retune reaches back over the last \p count outputs, at \p made.
    bool retune(size_t channel, float* made = nullptr, size_t count = 0);

private:
    struct channel {
        live_centre wanted;
        std::atomic<bool> enabled{ true };
        live_centre::setting in_force;
        bool awake = true, heard = true;
        oscillator tuning;
    };

    live_engine::tuning build(const description& design) const;
    double added_latency() const
    {
        return d_setup.look_ahead * std::max(d_rate_change.value(), 1.0);
    }
    void check_center(const description& design, double center_freq) const;
    void set_oscillator(size_t channel, float* made = nullptr, size_t count = 0);
    void tune(engine& which, size_t channel) const;

    const simd::routines& d_routines;
    const converter_setup d_setup;
    const ratio d_rate_change;
    std::mutex d_building; //!< Held for long, and never by the thread that streams.
    mutable std::mutex d_settings;
    description_ptr d_design;
    std::vector<channel> d_channels;
    std::atomic<bool> d_any_changed{ false };
    std::atomic<double> d_ppm{ 0 };

    live_engine d_live;
    double d_ppm_in_force = 0;
    double d_samp_rate; //!< Of the latest design collected.
    bool d_deferring_trim = false;
    mixer d_correction; //!< For outputs that were made before their retune.
    std::vector<float*> d_outputs;
    std::vector<size_t> d_retuned;
};

} // namespace gr::polyfir::kernel
