// SPDX-License-Identifier: GPL-3.0-or-later
#include "tag_mover.h"

#include <cmath>
#include <utility>

namespace gr::polyfir {
namespace {

//! A radio reports the rate that its clock can make, which may be this far from the one
//! that was asked for.
constexpr double same_rate = 1e-6;

} // namespace

//! The rate that the user typed is the shortest decimal that rounding allows.
double tag_mover::output_rate(double input_rate) const
{
    const double product = input_rate * d_rate_change.up / d_rate_change.down;
    for (double scale : { 1e0, 1e3, 1e6 })
        if (const double typed = std::round(product * scale) / scale;
            std::abs(typed - product) <= 0x1p-51 * product &&
            d_rate_change != kernel::ratio{})
            return typed;
    return product;
}

void tag_mover::hold(routed_tag next, uint64_t offset)
{
    if (d_next * 2 >= d_held.size()) {
        d_held.erase(d_held.begin(), d_held.begin() + d_next);
        d_next = 0;
    }
    next.tag.offset = offset;
    const double rate = tagged_rate(next.tag);
    d_held.push_back({ std::move(next), d_tagged_rate });
    if (rate == 0)
        return;
    d_tagged_rate = rate;
    // UHD sends the time before the rate, on one sample.
    for (auto it = d_held.rbegin(); it != d_held.rend() && it->what.tag.offset == offset;
         ++it)
        it->samp_rate = rate;
}

routed_tag tag_mover::release(uint64_t offset, double late, double given_rate)
{
    held_tag& next = d_held[d_next++];
    tag_t& tag = next.what.tag;
    tag.offset = offset;
    const double rate = given_rate > 0 ? given_rate : next.samp_rate;
    if (const double tagged = tagged_rate(tag)) {
        d_rate_sent = given_rate > 0 ? given_rate : tagged;
        if (std::abs(tagged / d_rate_sent - 1) > same_rate &&
            !std::exchange(d_warned, true))
            d_logger->warn(
                "an rx_rate tag says {:.10g} Hz; keeping the {:.10g} Hz that was "
                "given, and correcting the tag",
                tagged,
                given_rate);
        if (output_rate(d_rate_sent) != tagged)
            tag.value = pmt::from_double(output_rate(d_rate_sent));
    } else if (kind_of(tag).value == correction::time && rate > 0) {
        move_time(tag, late / rate);
    } else if (kind_of(tag).value == correction::timing) {
        move_timing(tag, late, d_rate_change.value());
    }
    return std::move(next.what);
}

void tag_mover::refresh_rate(uint64_t offset,
                             double given_rate,
                             std::vector<routed_tag>& out)
{
    if (d_rate_sent > 0 && given_rate > 0 &&
        std::exchange(d_rate_sent, given_rate) != given_rate)
        out.push_back({ number_tag(offset, keys().rx_rate, output_rate(given_rate)) });
}

void tag_mover::clear()
{
    d_held.clear();
    d_next = 0;
    d_tagged_rate = d_rate_sent = 0;
}

} // namespace gr::polyfir
