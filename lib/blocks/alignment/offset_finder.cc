// SPDX-License-Identifier: GPL-3.0-or-later
#include "offset_finder.h"

namespace gr::polyfir {

offset_finder::offset_finder(const alignment_options& options, gr::logger_ptr logger)
    : d_max_offset(options.max_offset),
      d_window(options.window),
      d_interval(options.interval),
      d_logger(std::move(logger)),
      d_correlator(d_window)
{
    for (int c = 0; c < options.channels; ++c)
        d_channels.emplace_back(2 * d_max_offset + 2 * d_window, d_window);
    restart();
}

void offset_finder::restart()
{
    d_now = 0;
    for (channel& each : d_channels) {
        const bool is_reference = &each == &d_channels[0];
        each.past.clear();
        each.lag = {};
        each.next_search = d_max_offset + d_window;
        each.delay = each.phase = 0;
        each.confidence = is_reference;
        each.locked = is_reference;
    }
}

bool offset_finder::push(const gr_vector_const_void_star& inputs, size_t count)
{
    for (size_t c = 0; c < d_channels.size(); ++c)
        d_channels[c].past.push(static_cast<const gr_complex*>(inputs[c]), count);
    d_now += count;
    if (d_now % d_interval != 0)
        return false;
    for (size_t c = 1; c < d_channels.size(); ++c)
        measure(c);
    return true;
}

bool offset_finder::locked() const
{
    return std::all_of(d_channels.begin(), d_channels.end(), [](const channel& each) {
        return each.locked.load();
    });
}

const gr_complex* offset_finder::samples(const channel& of, int64_t start) const
{
    return of.past.at(d_now - start);
}

//! The whole lag, within the maximum, at which a channel is most like the first.
int64_t offset_finder::search(const channel& each)
{
    const int64_t start = d_now - d_max_offset - d_window;
    d_correlator.set_pattern(samples(d_channels[0], start));
    std::pair<int64_t, float> best{ 0, 0.0f };
    for (int64_t lag = -d_max_offset; lag <= d_max_offset; lag += d_window) {
        const auto [index, size] = d_correlator.strongest_lag(
            samples(each, start + lag), std::min(d_window, d_max_offset - lag + 1));
        if (size > best.second)
            best = { lag + int64_t(index), size };
    }
    return best.first;
}

//! Measures the latest windows that are about \p guess apart. True if they match.
bool offset_finder::track(channel& each, double guess)
{
    const int64_t whole =
        std::clamp<int64_t>(std::llround(guess), -d_max_offset, d_max_offset);
    const int64_t start = d_now - d_window - std::max<int64_t>(whole, 0);
    const auto found =
        d_correlator.refine(samples(d_channels[0], start), samples(each, start + whole));
    const double lag = whole + found.lag;
    each.confidence = found.confidence;
    if (!found.significant || std::abs(lag) > d_max_offset + 1)
        return false;
    each.lag.update(start + d_window / 2, lag);
    each.delay = each.lag.at(d_now);
    each.phase = found.phase;
    return true;
}

void offset_finder::measure(size_t index)
{
    channel& each = d_channels[index];
    bool found = track(each, each.lag.at(d_now));
    if (!found && d_now >= each.next_search) {
        // A search costs as much as it spans, so it runs once in that many samples.
        each.next_search = d_now + d_max_offset;
        found = track(each, search(each));
    }
    if (each.locked.exchange(found) && !found) {
        d_logger->warn("channel {:d} is unlocked, and holds its last delay", index);
        each.lag.hold();
        each.delay = each.lag.at(d_now);
    }
}

pmt::pmt_t offset_finder::estimate() const
{
    std::vector<double> rates;
    for (const auto& each : d_channels)
        rates.push_back(each.lag.rate());
    auto estimate = pmt::make_dict();
    const auto add = [&](const char* key, const std::vector<double>& values) {
        estimate = pmt::dict_add(
            estimate, pmt::mp(key), pmt::init_f64vector(values.size(), values));
    };
    add("delay", gather(&channel::delay));
    add("rate", rates);
    add("phase", gather(&channel::phase));
    add("confidence", gather(&channel::confidence));
    add("channel_locked", gather(&channel::locked));
    estimate = pmt::dict_add(estimate, pmt::mp("locked"), pmt::from_bool(locked()));
    return pmt::dict_add(estimate, pmt::mp("offset"), pmt::from_uint64(d_now));
}

} // namespace gr::polyfir
