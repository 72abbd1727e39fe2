// SPDX-License-Identifier: GPL-3.0-or-later
#include "live_engine.h"

namespace gr::polyfir::kernel {

live_engine::fed_engine::fed_engine(tuning from, size_t item_bytes)
    : what(std::move(from)),
      capacity(what.filter->memory()),
      past(capacity * item_bytes, 0)
{
}

size_t
live_engine::fed_engine::feed(const char* in, size_t count, void* out, size_t item_bytes)
{
    past.push(in, count * item_bytes);
    known = std::min(capacity, known + std::min(count, capacity));
    return what.filter->process(in, count, out);
}

live_engine::live_engine(tuning first, size_t item_bytes, size_t decimation)
    : d_item_bytes(item_bytes),
      d_decimation(decimation),
      d_silence(decimation * item_bytes),
      d_current(mailbox<fed_engine>::wrap({ std::move(first), item_bytes }))
{
    d_current->value.known = d_current->value.capacity;
}

void live_engine::offer(tuning next)
{
    d_offers.replace({ std::move(next), d_item_bytes });
}

void live_engine::prime(fed_engine& next) const
{
    // A successor that was overtaken may have gathered more past than the engine in
    // force.
    const bool use_successor =
        d_successor && d_successor->value.known > d_current->value.known;
    const fed_engine& donor = (use_successor ? d_successor : d_current)->value;
    const size_t items =
        std::min<uint64_t>(std::min(donor.known, next.capacity), d_position);

    // Silence first, so that the successor keeps the same samples of each `decimation`.
    next.what.filter->process(
        d_silence.data(), (d_position - items) % d_decimation, nullptr);
    for (size_t age = items * d_item_bytes; age > 0;) {
        const size_t bytes = donor.past.run(age);
        next.feed(donor.past.at(age), bytes / d_item_bytes, nullptr, d_item_bytes);
        age -= bytes;
    }
    if (items == d_position) // All before the stream's start was zero.
        next.known = next.capacity;
}

live_engine::progress live_engine::process(const void* in, size_t count, void* out)
{
    if (count == 0)
        return { 0, 0, false };
    d_offers.collect([this](handle next) {
        prime(next->value);
        d_offers.retire(std::exchange(d_successor, std::move(next)));
    });

    const auto* bytes = static_cast<const char*>(in);
    bool retuned = false;
    if (d_successor) {
        // It takes over on an input that completes an output, so there is one to tag.
        fed_engine& next = d_successor->value;
        const size_t wait =
            round_up(d_position % d_decimation + next.capacity - next.known,
                     d_decimation) -
            d_position % d_decimation;
        retuned = wait == 0;
        if (retuned) {
            d_offers.retire(std::exchange(d_current, std::move(d_successor)));
        } else {
            count = std::min(count, wait);
            next.feed(bytes, count, nullptr, d_item_bytes);
        }
    }
    d_position += count;
    return { count, d_current->value.feed(bytes, count, out, d_item_bytes), retuned };
}

} // namespace gr::polyfir::kernel
