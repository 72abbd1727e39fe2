// SPDX-License-Identifier: GPL-3.0-or-later
#include "engine_processor.h"
#include "blocks/messages.h"

namespace gr::polyfir {
namespace {

//! So that a tag halfway between two outputs goes to the later, however it was rounded.
constexpr double tie_break = 1e-9;

double nearest(double place) { return std::floor(place + 0.5 + tie_break); }

} // namespace

engine_processor::engine_processor(kernel::live_engine& live,
                                   shape ports,
                                   gr::logger_ptr logger)
    : d_live(live),
      d_logger(std::move(logger)),
      d_tags(ports.rate_change, d_logger),
      d_shape(ports),
      d_out(ports.outputs)
{
}

double engine_processor::latency_in_inputs() const
{
    const auto& tuning = d_live.in_force();
    return (tuning.latency + tuning.fraction) /
           (tuning.upsampling ? tuning.upsampling
                              : std::max(d_shape.rate_change.value(), 1.0));
}

uint64_t engine_processor::outputs_with_tail(uint64_t inputs) const
{
    const uint64_t order = d_live.in_force().order; // At the higher rate.
    if (const int64_t up = d_live.in_force().upsampling; up > 1) {
        // ceil((N up + order) / down), for all N inputs since the burst began.
        const uint64_t down = d_shape.rate_change.down * up / d_shape.rate_change.up;
        return ((d_live.position() + inputs) * up + order + down - 1) / down -
               d_live.clock().outputs(d_live.position());
    }
    return d_shape.rate_change.value() > 1 ? outputs_for(inputs) + order
                                           : outputs_for(inputs + order);
}

double engine_processor::lag() const
{
    const auto& clock = d_live.clock();
    const uint64_t now = d_live.position();
    // A fixed delay's fraction is what the user wants of it, and is not made up for.
    return latency_in_inputs() - d_live.in_force().fraction +
           clock.lead(now, clock.outputs(now)) / clock.slope().value();
}

//! Only where the latency is less than half an output's period.
bool engine_processor::may_tag_last_output() const
{
    const auto& clock = d_live.clock();
    const uint64_t now = d_live.position();
    return nearest(clock.lead(now, clock.outputs(now)) +
                   latency_in_inputs() * clock.slope().value()) < 0;
}

void engine_processor::process(const stretch& work)
{
    const uint64_t start = d_live.position();
    auto next = work.tags.begin();
    uint64_t produced = 0;
    for (size_t done = 0; done < work.count;) {
        for (; next != work.tags.end() && (next->offset == done || !steers(*next));
             ++next)
            arrive(*next, start + next->offset);
        for (size_t port = 0; port < d_out.size(); ++port)
            d_out[port] =
                static_cast<char*>(work.out[port]) + produced * d_shape.output_bytes;
        const uint64_t first = d_live.clock().outputs(d_live.position());
        const uint64_t offset = work.first_output + produced;
        announce(offset, work.departures);
        const auto step =
            advance(static_cast<const char*>(work.in) + done * d_shape.input_bytes,
                    (next == work.tags.end() ? work.count : next->offset) - done,
                    d_out.data());
        if (step.retuned) {
            const auto& tuning = d_live.in_force();
            work.departures.push_back(
                { number_tag(offset, keys().retune, tuning.latency + tuning.fraction) });
        }
        if (step.produced) {
            d_tags.refresh_rate(offset, rate_in_force(), work.departures);
            refresh_frequency(offset, work.departures);
        }
        release_tags(first, step.produced, offset, work.departures);
        done += step.consumed;
        produced += step.produced;
    }
}

//! Emits the tags of \p count outputs, from the clock's output \p first on, which the
//! driver numbers \p offset.
void engine_processor::release_tags(uint64_t first,
                                    size_t count,
                                    uint64_t offset,
                                    std::vector<routed_tag>& out)
{
    while (!d_tags.empty()) {
        const auto [ahead, late] = departure_of(d_tags.next(), first);
        if (ahead >= count)
            break;
        auto leaving = d_tags.release(offset + int64_t(ahead), late, rate_in_force());
        leave(leaving.tag, std::max(ahead, 0.0), count);
        send(std::move(leaving), out);
    }
}

engine_processor::departure engine_processor::departure_of(const tag_t& tag,
                                                           uint64_t first) const
{
    const double slope = d_live.clock().slope().value();
    const double sent = d_live.clock().lead(tag.offset, first);
    const double went = sent + latency_in_inputs() * slope;
    // A timing tag's instant may lie before its own input, but the tag may not. Nor may
    // any go further back than the last output, when a retune has cut the latency.
    const double ahead = std::max({ nearest(went + timing_of(tag) * slope),
                                    std::min(std::ceil(sent), nearest(went)),
                                    sent > -1 ? -1.0 : 0.0 });
    return { ahead, std::abs(ahead - went) > tie_break ? (ahead - went) / slope : 0 };
}

uint64_t engine_processor::inputs_until(const tag_t& tag) const
{
    const uint64_t next = d_live.clock().outputs(d_live.position());
    return inputs_within(std::max(departure_of(tag, next).ahead, 0.0)) + 1;
}

void engine_processor::send(routed_tag leaving, std::vector<routed_tag>& out)
{
    const uint64_t offset = leaving.tag.offset;
    const auto freq = kind_of(leaving.tag).value == correction::frequency
                          ? as_number(leaving.tag.value)
                          : std::nullopt;
    if (freq) {
        d_source_freq = freq;
        d_shift_sent = frequency_shift();
        if (d_shift_sent != 0)
            leaving.tag.value = pmt::from_double(*freq + d_shift_sent);
    }
    out.push_back(std::move(leaving));
    refresh_frequency(offset, out);
}

void engine_processor::refresh_frequency(uint64_t offset, std::vector<routed_tag>& out)
{
    if (d_source_freq && frequency_shift() != d_shift_sent) {
        d_shift_sent = frequency_shift();
        out.push_back(
            { number_tag(offset, keys().rx_freq, *d_source_freq + d_shift_sent) });
    }
}

void engine_processor::release_all(uint64_t offset, std::vector<routed_tag>& departures)
{
    while (!d_tags.empty())
        send(d_tags.release(offset, 0, rate_in_force()), departures);
}

void engine_processor::restart()
{
    d_tags.clear();
    d_source_freq.reset();
    collect();
    begin_burst(nullptr);
}

} // namespace gr::polyfir
