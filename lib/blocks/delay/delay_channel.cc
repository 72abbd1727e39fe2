// SPDX-License-Identifier: GPL-3.0-or-later
#include "delay_channel.h"
#include "blocks/messages.h"
#include "kernel/require.h"

namespace gr::polyfir {

delay_channel::delay_channel(const kernel::description& design,
                             const kernel::delay_stream::setup& setup,
                             const std::string& tag_key,
                             gr::logger_ptr logger)
    : d_stream(design, setup),
      d_max_delay(setup.max_delay),
      d_tag_key(tag_key.empty() ? pmt::PMT_NIL : pmt::intern(tag_key)),
      d_logger(std::move(logger))
{
}

void delay_channel::set_default_ramp(double ramp)
{
    kernel::require_range("ramp", ramp, 0, 0x1p53);
    d_default_ramp = ramp;
}

void delay_channel::receive(const pmt::pmt_t& message)
{
    or_warn(*d_logger, "a dly message", [&] { d_stream.post(command_in(message)); });
}

kernel::delay_command delay_channel::command_in(const pmt::pmt_t& value)
{
    const auto command = read_delay_command(value, d_default_ramp);
    if (command.time && d_stream.track().clock().rate == 0 &&
        !std::exchange(d_warned_of_rate, true))
        d_logger->warn("a timed command is waiting for samp_rate or an rx_rate tag");
    return command;
}

void delay_channel::obey(const tag_t& tag)
{
    if (pmt::eq(tag.key, d_tag_key))
        or_warn(*d_logger, "a delay tag", [&] { d_stream.apply(command_in(tag.value)); });
    else if (const double rate = tagged_rate(tag))
        d_stream.track().set_samp_rate(rate, tag.offset);
    else if (const auto time = as_time(tag.value))
        d_stream.track().set_time(*time, tag.offset);
    else
        d_logger->warn("ignoring an rx_time tag that holds no time");
}

void delay_channel::process(const void* in,
                            const float* extra,
                            size_t samples,
                            void* out,
                            std::vector<tag_t>& tags,
                            uint64_t read,
                            uint64_t written)
{
    const uint64_t first = d_stream.position();
    const auto run_to = [&](uint64_t end) {
        for (uint64_t now; (now = d_stream.position()) < end;) {
            const size_t done = now - first;
            const bool tagged = !d_tags.empty();
            const size_t count =
                tagged ? std::min<size_t>(end - now, tagged_stretch) : end - now;
            const auto step = d_stream.process(
                static_cast<const float*>(in) + done * d_stream.input_lanes(),
                extra ? extra + done : nullptr,
                count,
                static_cast<float*>(out) + done * d_stream.output_lanes(),
                tagged ? &d_applied[1] : nullptr);
            if (step.retuned)
                d_departures.push_back(retune_tag(now, d_stream.latency_in_force()));
            if (step.held && !std::exchange(d_warned_of_range, true))
                d_logger->warn(
                    "the delay ran out of its range, 0 to {:g} samples, and is "
                    "held at the limit whenever it does",
                    d_max_delay);
            release_tags(now, count);
            d_applied[0] = tagged ? d_applied[count] : NAN;
        }
    };

    d_departures.clear();
    d_tags.hold(tags, first - read);
    d_stream.collect();
    for (const tag_t& tag : tags)
        if (pmt::eq(tag.key, d_tag_key) || pmt::eq(tag.key, keys::rx_time()) ||
            tagged_rate(tag)) {
            run_to(tag.offset);
            obey(tag);
        }
    run_to(first + samples);
    for (tag_t& tag : d_departures)
        tag.offset += written - first;
    tags.swap(d_departures);
}

//! Emits each tag at the output that comes nearest to its sample, or at the first one
//! past it.
void delay_channel::release_tags(uint64_t now, size_t count)
{
    for (size_t i = 0; !d_tags.empty();) {
        const double due =
            int64_t(d_tags.next_offset() - now) + d_stream.latency_in_force();
        const auto late = [&] { return i - d_applied[i + 1] - due; };
        // The input moves on by one sample, less the glide, with each output.
        const auto pace = [&] {
            const double glide = d_applied[i + 1] - d_applied[i];
            return std::abs(glide) < 1 ? 1 - glide : 1;
        };
        while (i < count && late() <= -pace() / 2)
            ++i;
        if (i == count)
            return;
        d_departures.push_back(
            d_tags.release(now + i, late(), d_stream.track().clock().rate));
    }
}

} // namespace gr::polyfir
