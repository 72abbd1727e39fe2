// SPDX-License-Identifier: GPL-3.0-or-later
#include "live_engine.h"

namespace gr::polyfir::kernel {

live_engine::fed_engine::fed_engine(tuning from, size_t item_bytes)
    : what(std::move(from)), needed(what.filter->memory()), past(needed * item_bytes, 0)
{
}

live_engine::live_engine(tuning first, size_t item_bytes, ratio rate_change)
    : d_item_bytes(item_bytes),
      d_clock(rate_change),
      d_current(mailbox<fed_engine>::wrap({ std::move(first), item_bytes }))
{
    d_current->value.known = d_current->value.needed;
    d_explanation = explained(in_force().filter->plan, in_force().samp_rate);
}

std::string live_engine::explain() const
{
    const std::lock_guard lock(d_explaining);
    return d_explanation;
}

void live_engine::offer(tuning next)
{
    const std::lock_guard lock(d_explaining);
    d_explanation = explained(next.filter->plan, next.samp_rate);
    d_offers.replace({ std::move(next), d_item_bytes });
}

size_t live_engine::feed(fed_engine& to, const void* in, size_t count, void* out) const
{
    const size_t produced = to.what.filter->process(in, count, out);
    // Afterwards, when the input is in the cache: a copy has no work to hide its misses
    // behind.
    to.past.push(static_cast<const char*>(in), count * d_item_bytes);
    to.known = std::min(to.needed, to.known + std::min(count, to.needed));
    return produced;
}

void live_engine::prime(fed_engine& next, const fed_engine& donor) const
{
    const size_t items =
        d_item_bytes ? std::min<uint64_t>(std::min(donor.known, next.needed), d_position)
                     : 0;
    next.what.filter->set_clock(d_clock);
    next.what.filter->start_at(d_position - items);
    for (size_t age = items * d_item_bytes; age > 0;) {
        const size_t bytes = donor.past.run(age);
        if (&next != &donor)
            next.past.push(donor.past.at(age), bytes);
        next.what.filter->process(donor.past.at(age), bytes / d_item_bytes, nullptr);
        age -= bytes;
    }
    next.known = items == d_position ? next.needed : items; // All was 0 before that.
}

live_engine::tuning* live_engine::collect()
{
    tuning* found = nullptr;
    d_offers.collect([&](handle next) {
        // A successor that was overtaken may have gathered more past than the one in
        // force.
        const bool use_successor =
            d_successor && d_successor->value.known > d_current->value.known;
        prime(next->value, (use_successor ? d_successor : d_current)->value);
        d_offers.retire(std::exchange(d_successor, std::move(next)));
        found = &d_successor->value.what;
    });
    return found;
}

void live_engine::replay()
{
    for (const handle* each : { &d_current, &d_successor })
        if (*each)
            prime((*each)->value, (*each)->value);
}

void live_engine::restart()
{
    d_position = 0;
    d_clock.restart();
    if (d_successor) {
        d_offers.retire(std::exchange(d_current, std::move(d_successor)));
        announce();
    }
    replay();
}

void live_engine::aim(ratio slope, int64_t ahead)
{
    d_clock.aim(slope, d_position, ahead);
    for_each([&](tuning& each) { each.filter->set_clock(d_clock); });
}

void live_engine::trim(double offset)
{
    d_clock.trim(offset, d_position);
    for_each([&](tuning& each) { each.filter->set_clock(d_clock); });
}

live_engine::progress live_engine::process(const void* in, size_t count, void* out)
{
    if (count == 0)
        return { 0, 0, false };
    if (d_successor) {
        fed_engine& next = d_successor->value;
        const size_t wait = next.needed - next.known;
        if (wait == 0 && !d_deferring) {
            d_offers.retire(std::exchange(d_current, std::move(d_successor)));
            announce();
        } else {
            count = wait ? std::min(count, wait) : count;
            feed(next, in, count, nullptr);
        }
    }
    d_position += count;
    const size_t produced = feed(d_current->value, in, count, out);
    // A retune is told with an output, so that there is one to tag.
    return { count, produced, produced > 0 && std::exchange(d_retuned, false) };
}

} // namespace gr::polyfir::kernel
