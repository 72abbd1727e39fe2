// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/stream/engine_processor.h"
#include "kernel/rate/converter_stream.h"
#include <gnuradio/polyfir/converter.h>

namespace gr::polyfir {

//! Holds the kernel, so that it is made before the engine_processor that uses it.
struct converter_holder {
    kernel::converter_stream converter;
};

//! A down-converter tunes its input, so a retune, and the `rx_freq` that tells of it,
//! ride with the signal from there. An up-converter tunes its output, so a tag retunes it
//! where the tag comes out.
class converter_processor : public converter_holder, public engine_processor
{
public:
    converter_processor(gr::logger_ptr logger,
                        const kernel::description_ptr& design,
                        const kernel::converter_setup& setup,
                        const converter_options& options);

    //! Sets the centre, or the state, that a `freq` message or tag gives, and returns its
    //! channel.
    size_t obey(const pmt::pmt_t& command);

    double given_rate() const override { return converter.samp_rate(); }
    void collect() override;
    void enter(frame kind) override;
    void begin_burst(const tag_t*) override;
    void restart() override;

protected:
    kernel::live_engine::progress
    advance(const void* in, size_t count, void* const* out) override;
    void announce(uint64_t offset, std::vector<routed_tag>& out) override;
    void note_change(size_t channel, uint64_t offset);

private:
    bool steers(const tag_t& tag) const override;
    void arrive(const tag_t& tag, uint64_t offset) override;
    void leave(tag_t& tag, size_t index, size_t count) override;
    double frequency_shift() const override;

    bool tunes(kernel::converter_job job) const { return converter.setup().job == job; }
    std::optional<size_t>
    retune_by(const tag_t& tag, float* made = nullptr, size_t count = 0);
    void tell_frequency(size_t channel, uint64_t offset);
    tag_t frequency_tag(size_t channel) const;
    void greet(int channel, uint64_t offset, std::vector<routed_tag>& out) const;

    const pmt::pmt_t d_tag_key;
    std::optional<tag_t> d_input_freq; //!< The last `rx_freq` that a down-converter took.
    //! The last two `rx_time`, at their inputs. The newer may still be inside the filter.
    std::optional<tag_t> d_times[2];
    std::vector<bool> d_open; //!< For each channel, what the gate was last told.
    bool d_any_changed = true;
    float* d_latest = nullptr; //!< The outputs of the last advance().
};

} // namespace gr::polyfir
