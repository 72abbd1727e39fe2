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
        if (d_rate_sent * d_rate_change != tagged)
            tag.value = pmt::from_double(d_rate_sent * d_rate_change);
    } else if (pmt::eq(tag.key, keys().rx_time) && rate > 0) {
        move_time(tag, late / rate);
    }
    return std::move(next.what);
}

void tag_mover::refresh_rate(uint64_t offset,
                             double given_rate,
                             std::vector<routed_tag>& out)
{
    if (d_rate_sent > 0 && given_rate > 0 &&
        std::exchange(d_rate_sent, given_rate) != given_rate)
        out.push_back({ number_tag(offset, keys().rx_rate, given_rate * d_rate_change) });
}

void tag_mover::clear()
{
    d_held.clear();
    d_next = 0;
    d_tagged_rate = d_rate_sent = 0;
}

} // namespace gr::polyfir
