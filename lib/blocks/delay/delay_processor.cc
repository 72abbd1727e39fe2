// SPDX-License-Identifier: GPL-3.0-or-later
#include "delay_processor.h"
#include "blocks/messages.h"
#include "kernel/require.h"

namespace gr::polyfir {

delay_processor::delay_processor(gr::logger_ptr logger,
                                 const kernel::description& design,
                                 const kernel::delay_stream::setup& setup,
                                 const std::string& tag_key)
    : d_stream(design, setup),
      d_max_delay(setup.max_delay),
      d_tag_key(key_named(tag_key)),
      d_logger(std::move(logger)),
      d_tags({}, d_logger)
{
}

processor::shape delay_processor::ports() const
{
    return { d_stream.input_lanes() * sizeof(float),
             d_stream.output_lanes() * sizeof(float),
             1,
             {} };
}

void delay_processor::set_default_ramp(double ramp)
{
    kernel::require_range("ramp", ramp, 0, 0x1p53);
    d_default_ramp = ramp;
}

void delay_processor::obey(const pmt::pmt_t& value)
{
    const auto command = read_delay_command(value, d_default_ramp);
    if (!command.delay && !command.rate && !command.phase && !command.delay_offset)
        return set_default_ramp(command.ramp);
    d_stream.collect(); // What was set earlier comes first.
    if (command.time && samp_rate() == 0 && !std::exchange(d_warned_of_rate, true))
        d_logger->warn("a timed command is waiting for samp_rate or an rx_rate tag");
    d_stream.apply(command);
}

void delay_processor::collect()
{
    d_stream.collect();
    d_stream.collect_design();
}

uint64_t delay_processor::outputs_with_tail(uint64_t inputs) const
{
    const uint64_t reach = inputs + d_stream.order_in_force();
    return reach + std::ceil(d_has_extra
                                 ? d_max_delay
                                 : d_stream.track().longest(d_stream.position(), reach));
}

void delay_processor::begin_burst(const tag_t* tx_time)
{
    d_stream.restart(false);
    if (const auto time = tx_time ? as_time(tx_time->value) : std::nullopt)
        d_stream.track().set_time(*time, d_stream.position());
}

void delay_processor::restart()
{
    d_stream.restart(true);
    d_tags.clear();
    d_applied[0] = NAN;
}

void delay_processor::steer(const tag_t& tag)
{
    if (pmt::eq(tag.key, d_tag_key))
        or_warn(*d_logger, "a delay tag", [&] { obey(tag.value); });
    else if (const double rate = tagged_rate(tag))
        d_stream.suggest_samp_rate(rate);
    else if (const auto time = as_time(tag.value))
        d_stream.track().set_time(*time, d_stream.position());
    else
        d_logger->warn("ignoring an rx_time tag that holds no time");
}

void delay_processor::process(const stretch& work)
{
    d_tags.refresh_rate(work.first_output, given_rate(), work.departures);
    for (const tag_t& tag : work.tags)
        d_tags.hold({ pmt::eq(tag.key, d_tag_key) ? as_notice(tag) : tag },
                    d_stream.position() + tag.offset);
    size_t done = 0;
    for (const tag_t& tag : work.tags)
        if (is_command(tag, d_tag_key) || pmt::eq(tag.key, keys().rx_time) ||
            tagged_rate(tag)) {
            run(work, std::exchange(done, tag.offset), tag.offset);
            steer(tag);
        }
    run(work, done, work.count);
}

void delay_processor::run(const stretch& work, size_t first, size_t end)
{
    while (first < end) {
        const uint64_t now = d_stream.position();
        const bool tagged = !d_tags.empty();
        const size_t count = tagged ? std::min(end - first, tagged_stretch) : end - first;
        const auto step = d_stream.process(
            static_cast<const float*>(work.in) + first * d_stream.input_lanes(),
            work.extra ? work.extra + first : nullptr,
            count,
            static_cast<float*>(work.out[0]) + first * d_stream.output_lanes(),
            tagged ? &d_applied[1] : nullptr);
        if (step.retuned)
            work.departures.push_back(
                { number_tag(work.first_output + first, keys().retune, lag()) });
        if (step.held && !std::exchange(d_warned_of_range, true))
            d_logger->warn("the delay ran out of its range, 0 to {:g} samples, and is "
                           "held at the limit whenever it does",
                           d_max_delay);
        if (const auto missed =
                d_warned_of_time ? std::nullopt : d_stream.track().missed_profile(now)) {
            d_logger->warn("{:s}", *missed);
            d_warned_of_time = true;
        }
        release_tags(now, count, work.first_output + first, work.departures);
        d_applied[0] = tagged ? d_applied[count] : NAN;
        first += count;
    }
}

void delay_processor::release_all(uint64_t offset, std::vector<routed_tag>& departures)
{
    while (!d_tags.empty())
        departures.push_back(d_tags.release(offset, 0, given_rate()));
}

//! Emits each tag at the output that comes nearest to its sample, or at the first one
//! past it.
void delay_processor::release_tags(uint64_t now,
                                   size_t count,
                                   uint64_t offset,
                                   std::vector<routed_tag>& out)
{
    for (size_t i = 0; !d_tags.empty();) {
        const double due =
            int64_t(d_tags.next().offset - now) + d_stream.latency_in_force();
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
        out.push_back(d_tags.release(offset + i, late(), given_rate()));
    }
}

} // namespace gr::polyfir
