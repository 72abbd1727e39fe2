// SPDX-License-Identifier: GPL-3.0-or-later
#include "bank_processor.h"
#include "kernel/require.h"

namespace gr::polyfir {
namespace {

//! The click of a neighbour's key falls in one look alone.
constexpr int looks_to_wake = 2;

kernel::converter_setup looking_ahead(kernel::converter_setup setup,
                                      const kernel::description& design,
                                      const converter_options& options)
{
    kernel::require_range("hang_ms", options.hang_ms, 0, 1e9);
    if (options.wake_db) {
        kernel::require_range("wake_db", *options.wake_db, -300, 300);
        // A call that begins just inside one look is first whole in the next.
        setup.look_ahead = looks_to_wake * power_meter::interval_for(design) +
                           power_meter::window_for(design);
    }
    return setup;
}

} // namespace

bank_processor::bank_processor(gr::logger_ptr logger,
                               const kernel::description_ptr& design,
                               kernel::converter_setup setup,
                               const converter_options& options)
    : converter_processor(
          std::move(logger), design, looking_ahead(setup, *design, options), options),
      d_wake_db(options.wake_db),
      d_hang_seconds(options.hang_ms / 1e3),
      d_keeps_pace(options.keep_pace),
      d_bytes(setup.input_bytes()),
      d_look_ahead(converter.setup().look_ahead),
      d_meter(*design, setup),
      d_ahead(d_look_ahead * d_bytes, 0),
      d_watches(converter.channels()),
      d_powers(converter.channels())
{
    kernel::require(!d_wake_db || !options.bursts, "wake_db cannot go with bursts");
    if (d_wake_db)
        d_meter.prepare();
}

void bank_processor::measure(std::vector<double>& powers)
{
    const double samp_rate = converter.samp_rate();
    d_meter.measure(powers,
                    [&](size_t c) { return converter.center_freq(c) / samp_rate; });
}

std::vector<double> bank_processor::powers()
{
    std::vector<double> all(converter.channels());
    measure(all);
    return all;
}

void bank_processor::restart()
{
    d_meter.restart();
    d_ahead.clear();
    for (size_t c = 0; d_wake_db && c < d_watches.size(); ++c) {
        d_watches[c] = {};
        converter.set_heard(c, false);
        converter.retune(c);
    }
    converter_processor::restart();
}

kernel::live_engine::progress
bank_processor::advance(const void* in, size_t count, void* const* out)
{
    count = std::min(count, d_meter.inputs_wanted());
    const size_t age = d_look_ahead * d_bytes;
    const auto step =
        age ? converter_processor::advance(
                  d_ahead.at(age), std::min(count, d_ahead.run(age) / d_bytes), out)
            : converter_processor::advance(in, count, out);
    if (age)
        d_ahead.push(static_cast<const char*>(in), step.consumed * d_bytes);
    for (size_t c = 0; d_keeps_pace && c < converter.channels(); ++c)
        if (!converter.is_awake(c))
            std::fill_n(static_cast<gr_complex*>(out[c]), step.produced, gr_complex());
    if (d_meter.take(in, step.consumed) && d_wake_db)
        wake_by_power();
    return step;
}

void bank_processor::wake_by_power()
{
    const uint64_t now = d_live.position();
    // The hang begins once the end of the call has come through the filters.
    const uint64_t stays = d_live.in_force().order + d_hang_seconds * samp_rate();
    measure(d_powers);
    for (size_t c = 0; c < d_watches.size(); ++c) {
        watch& each = d_watches[c];
        const bool is_loud = d_powers[c] > *d_wake_db;
        each.loud_looks = is_loud ? std::min(each.loud_looks + 1, looks_to_wake) : 0;
        if (is_loud)
            each.quiet_from = now + stays + d_look_ahead / looks_to_wake;
        const bool heard =
            converter.enabled(c) &&
            (each.heard ? now < each.quiet_from : each.loud_looks == looks_to_wake);
        if (std::exchange(each.heard, heard) == heard)
            continue;
        converter.set_heard(c, heard);
        if (converter.retune(c))
            note_change(c, now);
        pmt::pmt_t message = pmt::make_dict();
        for (const auto& [key, value] :
             { std::pair{ "channel", pmt::from_long(c) },
               { "awake", pmt::from_bool(heard) },
               { "power_db", pmt::from_double(d_powers[c]) },
               { "freq", pmt::from_double(converter.center_in_force(c)) },
               { "offset", pmt::from_uint64(now) } })
            message = pmt::dict_add(message, pmt::intern(key), value);
        on_activity(message);
    }
}

void bank_processor::announce(uint64_t offset, std::vector<routed_tag>& out)
{
    if (d_keeps_pace) // No port ever closes.
        return;
    const size_t before = out.size();
    converter_processor::announce(offset, out);
    for (size_t i = before; i < out.size(); ++i)
        if (pmt::eq(out[i].tag.key, keys().gate) && !converter.is_awake(out[i].port))
            on_silence(out[i].port);
}

} // namespace gr::polyfir
