// SPDX-License-Identifier: GPL-3.0-or-later
#include "converter_processor.h"
#include "blocks/messages.h"
#include "kernel/require.h"

namespace gr::polyfir {

using kernel::converter_job;

converter_processor::converter_processor(gr::logger_ptr logger,
                                         const kernel::description_ptr& design,
                                         const kernel::converter_setup& setup,
                                         const std::string& tag_key)
    : converter_holder{ { design, setup } },
      engine_processor(converter.live(),
                       { setup.lanes * sizeof(float),
                         setup.output_lanes() * sizeof(float),
                         converter.channels(),
                         converter.rate_change() },
                       std::move(logger)),
      d_tag_key(key_named(tag_key))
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
    converter.set_center_freq(index, read_frequency(command));
    return index;
}

void converter_processor::collect()
{
    for (size_t channel : converter.collect())
        tell_frequency(channel, d_live.position());
}

void converter_processor::enter(frame kind)
{
    d_live.defer(kind == frame::burst);
    converter.defer_trim(kind != frame::none);
}

void converter_processor::restart()
{
    d_input_freq.reset();
    engine_processor::restart();
}

kernel::live_engine::progress
converter_processor::advance(const void* in, size_t count, void* const* out)
{
    d_latest = static_cast<float*>(out[0]);
    d_tuned = 0;
    return converter.advance(
        static_cast<const float*>(in), count, reinterpret_cast<float* const*>(out));
}

bool converter_processor::steers(const tag_t& tag) const
{
    return tunes(converter_job::down) && is_command(tag, d_tag_key);
}

//! The channel that \p tag has moved, if any.
std::optional<size_t> converter_processor::retune_by(const tag_t& tag)
{
    std::optional<size_t> moved;
    or_warn(*d_logger, "a freq tag", [&] {
        if (const size_t channel = obey(tag.value); converter.retune(channel))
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
    const bool obeys = steers(tag);
    d_tags.hold({ obeys ? as_notice(tag) : tag }, offset);
    if (const auto channel = obeys ? retune_by(tag) : std::nullopt)
        tell_frequency(*channel, offset);
}

void converter_processor::tell_frequency(size_t channel, uint64_t offset)
{
    if (!d_input_freq)
        return;
    tag_t tag = *d_input_freq;
    tag.value =
        pmt::from_double(*as_number(tag.value) + converter.center_in_force(channel));
    d_tags.hold({ std::move(tag), int(channel) }, offset);
}

void converter_processor::reach(size_t index, tag_t* leaving)
{
    const bool retunes = leaving && is_command(*leaving, d_tag_key);
    if (!tunes(converter_job::up) || (leaving && !retunes))
        return;
    converter.tune_output(d_latest + 2 * d_tuned, index - d_tuned);
    d_tuned = index;
    if (retunes) {
        retune_by(*leaving);
        *leaving = as_notice(*leaving);
    }
}

double converter_processor::frequency_shift() const
{
    return tunes(converter_job::up) ? -converter.center_in_force(0) : 0;
}

} // namespace gr::polyfir
