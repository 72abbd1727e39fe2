// SPDX-License-Identifier: GPL-3.0-or-later
#include "tag_mover.h"
#include "messages.h"

#include <algorithm>

namespace gr::polyfir {

const pmt::pmt_t& keys::rx_time()
{
    static const auto key = pmt::intern("rx_time");
    return key;
}

const pmt::pmt_t& keys::rx_rate()
{
    static const auto key = pmt::intern("rx_rate");
    return key;
}

tag_t retune_tag(uint64_t offset, double latency)
{
    static const auto key = pmt::intern("polyfir_retune");
    tag_t tag;
    tag.offset = offset;
    tag.key = key;
    tag.value = pmt::from_double(latency);
    return tag;
}

double tagged_rate(const tag_t& tag)
{
    const double rate =
        pmt::eq(tag.key, keys::rx_rate()) ? as_number(tag.value).value_or(0) : 0;
    return rate > 1e-9 && rate < 1e15 ? rate : 0;
}

void tag_mover::hold(std::vector<tag_t>& tags, uint64_t shift)
{
    if (d_next * 2 >= d_held.size()) {
        d_held.erase(d_held.begin(), d_held.begin() + d_next);
        d_next = 0;
    }
    if (!std::is_sorted(tags.begin(), tags.end(), tag_t::offset_compare))
        std::stable_sort(tags.begin(), tags.end(), tag_t::offset_compare);
    for (tag_t& tag : tags) {
        tag.offset += shift;
        d_held.push_back({ tag, d_samp_rate });
        if (const double rate = tagged_rate(tag)) {
            d_samp_rate = rate;
            // UHD sends the time before the rate, on one sample.
            for (auto it = d_held.rbegin();
                 it != d_held.rend() && it->tag.offset == tag.offset;
                 ++it)
                it->samp_rate = rate;
        }
    }
}

tag_t tag_mover::release(uint64_t offset, double late, double samp_rate)
{
    const held_tag& next = d_held[d_next++];
    tag_t tag = next.tag;
    tag.offset = offset;
    if (next.samp_rate > 0)
        samp_rate = next.samp_rate;

    if (tagged_rate(tag) && d_rate_change != 1) {
        tag.value = pmt::from_double(tagged_rate(tag) * d_rate_change);
    } else if (pmt::eq(tag.key, keys::rx_time()) && late != 0 && samp_rate > 0) {
        const auto time = pmt::is_tuple(tag.value) ? as_time(tag.value) : std::nullopt;
        const auto moved = time.value_or(kernel::timestamp{}).plus(late / samp_rate);
        // UHD's seconds are unsigned: just before zero, the fraction carries the sign.
        const int64_t debt = std::min<int64_t>(moved.seconds, 0);
        if (time)
            tag.value = pmt::make_tuple(pmt::from_uint64(moved.seconds - debt),
                                        pmt::from_double(moved.fraction + debt));
    }
    return tag;
}

} // namespace gr::polyfir
