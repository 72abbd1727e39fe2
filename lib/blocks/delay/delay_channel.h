// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/tag_mover.h"
#include "kernel/delay/delay_stream.h"
#include <gnuradio/logger.h>

namespace gr::polyfir {

//! A delay_stream whose tags follow their samples, and which obeys those that steer it.
class delay_channel
{
public:
    //! Tags with \p tag_key are commands; if it is empty, none are.
    delay_channel(const kernel::description& design,
                  const kernel::delay_stream::setup& setup,
                  const std::string& tag_key,
                  gr::logger_ptr logger);

    kernel::delay_stream& stream() { return d_stream; }
    const kernel::delay_stream& stream() const { return d_stream; }

    //! The ramp of commands that give none. Any thread.
    void set_default_ramp(double ramp);
    //! Takes a `dly` message, or logs why not.
    void receive(const pmt::pmt_t& message);

    //! \p tags are those on these samples, the first of which the scheduler numbers \p
    //! read. They are replaced by the tags of the outputs, the first of which it numbers
    //! \p written.
    void process(const void* in,
                 const float* extra,
                 size_t samples,
                 void* out,
                 std::vector<tag_t>& tags,
                 uint64_t read,
                 uint64_t written);

private:
    static constexpr size_t tagged_stretch = 4096;

    kernel::delay_command command_in(const pmt::pmt_t& value);
    void obey(const tag_t& tag);
    void release_tags(uint64_t now, size_t count);

    kernel::delay_stream d_stream;
    const double d_max_delay;
    const pmt::pmt_t d_tag_key;
    const gr::logger_ptr d_logger;
    std::atomic<double> d_default_ramp{ 0 };
    bool d_warned_of_range = false;
    bool d_warned_of_rate = false;
    tag_mover d_tags{ 1 };
    std::vector<tag_t> d_departures;
    //! The delay of the sample before a stretch, and then of each in it.
    std::vector<double> d_applied = std::vector<double>(tagged_stretch + 1, NAN);
};

} // namespace gr::polyfir
