// SPDX-License-Identifier: GPL-3.0-or-later
#include "kinds.h"
#include "blocks/messages.h"

namespace gr::polyfir {

const tag_keys& keys()
{
    static const tag_keys all;
    return all;
}

pmt::pmt_t key_named(const std::string& name)
{
    return name.empty() ? pmt::PMT_NIL : pmt::intern(name);
}

tag_t number_tag(uint64_t offset, const pmt::pmt_t& key, double value)
{
    tag_t tag;
    tag.offset = offset;
    tag.key = key;
    tag.value = pmt::from_double(value);
    return tag;
}

double tagged_rate(const tag_t& tag)
{
    const double rate =
        pmt::eq(tag.key, keys().rx_rate) ? as_number(tag.value).value_or(0) : 0;
    return rate > 1e-9 && rate < 1e15 ? rate : 0;
}

void move_time(tag_t& tag, double seconds)
{
    const auto time = pmt::is_tuple(tag.value) ? as_time(tag.value) : std::nullopt;
    if (!time || seconds == 0)
        return;
    const auto moved = time->plus(seconds);
    // UHD's seconds are unsigned: just before zero, the fraction carries the sign.
    const int64_t debt = std::min<int64_t>(moved.seconds, 0);
    tag.value = pmt::make_tuple(pmt::from_uint64(moved.seconds - debt),
                                pmt::from_double(moved.fraction + debt));
}

} // namespace gr::polyfir
