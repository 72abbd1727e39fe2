// SPDX-License-Identifier: GPL-3.0-or-later
#include "converter_processor.h"
#include "blocks/messages.h"
#include "kernel/require.h"

namespace gr::polyfir {

using kernel::converter_job;

converter_processor::converter_processor(gr::logger_ptr logger,
                                         const kernel::description_ptr& design,
                                         const kernel::converter_setup& setup,
                                         const converter_options& options)
    : converter_holder{ { design, setup } },
      engine_processor(converter.live(),
                       { setup.input_bytes(),
                         setup.output_lanes() * sizeof(float),
                         converter.channels(),
                         converter.rate_change() },
                       std::move(logger)),
      d_tag_key(key_named(options.tag_key)),
      d_open(converter.channels(), true)
{
}

size_t converter_processor::obey(const pmt::pmt_t& command)
{
    const auto channel = read_channel(command);
    kernel::require(channel || converter.channels() == 1,
                    "it must name a channel: a dict with the keys channel and freq, or a "
                    "pair of the two, such as (3, 1e5) or (ch3, 1e5)");
    // A single converter takes any pair, and a command for any of a radio's channels.
    const double index = converter.channels() == 1 ? 0 : *channel;
    kernel::require_range("channel", index, 0, converter.channels() - 1);
    kernel::require(index == std::floor(index), "channel must be a whole number");
    const auto enabled =
        converter.setup().may_sleep ? read_enabled(command) : std::nullopt;
    if (!enabled || !only_enables(command))
        converter.set_center_freq(index, read_frequency(command));
    if (enabled)
        converter.set_enabled(index, *enabled);
    return index;
}

void converter_processor::collect()
{
    for (size_t channel : converter.collect())
        note_change(channel, d_live.position());
}

void converter_processor::begin_burst(const tag_t*)
{
    converter.restart();
    d_times[0].reset();
    d_times[1].reset();
}

void converter_processor::enter(frame kind)
{
    d_live.defer(kind == frame::burst);
    converter.defer_trim(kind != frame::none);
}

void converter_processor::restart()
{
    d_input_freq.reset();
    d_open.assign(d_open.size(), true);
    d_any_changed = true;
    engine_processor::restart();
}

kernel::live_engine::progress
converter_processor::advance(const void* in, size_t count, void* const* out)
{
    d_latest = static_cast<float*>(out[0]);
    // Outputs from a command's own are turned after they are made, and round differently.
    // So those are always just the rest of one input's.
    const auto commands = [this](const tag_t& tag) { return is_command(tag, d_tag_key); };
    if (const tag_t* next = tunes(converter_job::up) ? d_tags.find(commands) : nullptr)
        count = std::min<uint64_t>(count, inputs_until(*next));
    return converter.advance(in, count, reinterpret_cast<float* const*>(out));
}

bool converter_processor::steers(const tag_t& tag) const
{
    return tunes(converter_job::down) && is_command(tag, d_tag_key);
}

//! The channel that \p tag has moved, if any.
std::optional<size_t>
converter_processor::retune_by(const tag_t& tag, float* made, size_t count)
{
    std::optional<size_t> moved;
    or_warn(*d_logger, "a freq tag", [&] {
        if (const size_t channel = obey(tag.value);
            converter.retune(channel, made, count))
            moved = channel;
    });
    return moved;
}

void converter_processor::arrive(const tag_t& tag, uint64_t offset)
{
    if (tunes(converter_job::down) && pmt::eq(tag.key, keys().rx_freq) &&
        as_number(tag.value)) {
        d_input_freq = tag;
        for (size_t channel = 0; channel < converter.channels(); ++channel)
            tell_frequency(channel, offset);
        return;
    }
    if (converter.setup().may_sleep && pmt::eq(tag.key, keys().rx_time)) {
        d_times[0] = std::exchange(d_times[1], tag);
        d_times[1]->offset = offset;
    }
    const bool obeys = steers(tag);
    d_tags.hold({ obeys ? as_notice(tag) : tag }, offset);
    if (const auto channel = obeys ? retune_by(tag) : std::nullopt)
        note_change(*channel, offset);
}

//! One that wakes or sleeps is left to announce().
void converter_processor::note_change(size_t channel, uint64_t offset)
{
    d_any_changed = true;
    if (d_open[channel] && converter.is_awake(channel))
        tell_frequency(channel, offset);
}

void converter_processor::announce(uint64_t offset, std::vector<routed_tag>& out)
{
    if (!std::exchange(d_any_changed, false))
        return;
    for (size_t c = 0; c < d_open.size(); ++c) {
        if (d_open[c] == converter.is_awake(c))
            continue;
        d_open[c] = converter.is_awake(c);
        out.push_back({ number_tag(offset, keys().gate, d_open[c]), int(c) });
        if (d_open[c])
            greet(c, offset, out);
    }
}

//! What a block behind a woken channel has missed.
void converter_processor::greet(int channel,
                                uint64_t offset,
                                std::vector<routed_tag>& out) const
{
    const auto send = [&](tag_t tag) {
        tag.offset = offset;
        out.push_back({ std::move(tag), channel });
    };
    const auto inputs_since = [&](const tag_t& tag) {
        return int64_t(d_live.position() - tag.offset) - lag();
    };
    const bool takes_older = d_times[0] && inputs_since(*d_times[1]) < 0;
    if (auto time = d_times[takes_older ? 0 : 1]) {
        move_time(*time, inputs_since(*time) / samp_rate());
        send(*time);
    }
    if (d_input_freq)
        send(frequency_tag(channel));
    send(number_tag(offset, keys().rx_rate, d_tags.output_rate(samp_rate())));
}

void converter_processor::tell_frequency(size_t channel, uint64_t offset)
{
    if (d_input_freq)
        d_tags.hold({ frequency_tag(channel), int(channel) }, offset);
}

tag_t converter_processor::frequency_tag(size_t channel) const
{
    tag_t tag = *d_input_freq;
    tag.value =
        pmt::from_double(*as_number(tag.value) + converter.center_in_force(channel));
    return tag;
}

void converter_processor::leave(tag_t& tag, size_t index, size_t count)
{
    if (tunes(converter_job::up) && is_command(tag, d_tag_key)) {
        retune_by(tag, d_latest + 2 * index, count - index);
        tag = as_notice(tag);
    }
}

double converter_processor::frequency_shift() const
{
    return tunes(converter_job::up) ? -converter.center_in_force(0) : 0;
}

} // namespace gr::polyfir
