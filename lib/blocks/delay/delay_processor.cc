// SPDX-License-Identifier: GPL-3.0-or-later
#include "delay_processor.h"

namespace gr::polyfir {

processor::shape delay_processor::ports() const
{
    return {
        stream.input_lanes() * sizeof(float), stream.output_lanes() * sizeof(float), 1, {}
    };
}

void delay_processor::obey(const pmt::pmt_t& value)
{
    const auto command = read_delay_command(value, d_default_ramp);
    if (!command.delay && !command.rate && !command.phase && !command.delay_offset)
        return set_default_ramp(command.ramp);
    stream.collect(); // What was set earlier comes first.
    if (command.time && samp_rate() == 0 && !std::exchange(d_warned_of_rate, true))
        d_logger->warn("a timed command is waiting for samp_rate or an rx_rate tag");
    stream.apply(command);
}

void delay_processor::collect()
{
    stream.collect();
    stream.collect_design();
}

uint64_t delay_processor::outputs_with_tail(uint64_t inputs) const
{
    const uint64_t reach = inputs + stream.order_in_force();
    return reach + std::ceil(d_has_extra
                                 ? d_max_delay
                                 : stream.track().longest(stream.position(), reach));
}

void delay_processor::begin_burst(const tag_t* tx_time)
{
    stream.restart(false);
    if (const auto time = tx_time ? as_time(tx_time->value) : std::nullopt)
        stream.set_time(*time);
}

void delay_processor::restart()
{
    stream.restart(true);
    d_tags.clear();
    d_applied[0] = NAN;
}

std::pair<size_t, kernel::delay_progress>
delay_processor::advance(const stretch& work, size_t first, size_t end)
{
    const uint64_t now = stream.position();
    const bool tagged = !d_tags.empty();
    const size_t count = tagged ? std::min(end - first, tagged_stretch) : end - first;
    const auto step =
        stream.process(static_cast<const float*>(work.in) + first * stream.input_lanes(),
                       work.extra ? work.extra + first : nullptr,
                       count,
                       static_cast<float*>(work.out[0]) + first * stream.output_lanes(),
                       tagged ? &d_applied[1] : nullptr);
    release_tags(now, count, work.first_output + first, work.departures);
    d_applied[0] = tagged ? d_applied[count] : NAN;
    return { count, step };
}

//! Emits each tag at the output nearest to its sample, or at the first one past it.
void delay_processor::release_tags(uint64_t now,
                                   size_t count,
                                   uint64_t offset,
                                   std::vector<routed_tag>& out)
{
    for (size_t i = 0; !d_tags.empty();) {
        const double due =
            int64_t(d_tags.next().offset - now) + stream.latency_in_force();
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
