// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_driver.h"
#include "blocks/messages.h"

namespace gr::polyfir {
namespace {

//! One input's outputs are at most this many times the nominal, under the widest trim.
constexpr double trim_allowance = 1.125;
constexpr double longest_packet = 0x1p40;

//! gr-uhd takes the value as a truth.
bool says(const tag_t& tag, const pmt::pmt_t& key)
{
    return pmt::eq(tag.key, key) && !pmt::eq(tag.value, pmt::PMT_F);
}

} // namespace

stream_driver::stream_driver(processor& inner, bool bursts, const std::string& length_tag)
    : d_inner(inner),
      d_shape(inner.ports()),
      d_bursts(bursts),
      d_length_key(key_named(length_tag)),
      d_queue(d_shape.outputs,
              d_shape.output_bytes,
              d_shape.rate_change.value() * trim_allowance + 2),
      d_silence(silence_items * d_shape.input_bytes)
{
}

void stream_driver::restart()
{
    d_inner.enter(processor::frame::none);
    d_inner.restart();
    d_queue.clear();
    d_frame = {};
    d_seen_bursts = false;
    d_closing.clear();
    d_departures.clear();
}

size_t stream_driver::prepare(size_t available, size_t room)
{
    d_inner.collect();
    return std::min<uint64_t>(available,
                              std::max<uint64_t>(d_inner.inputs_within(room), 1));
}

bool stream_driver::has_output(bool last) const
{
    return d_frame.flushing ||
           d_queue.waiting() > (!last && last_output_may_end_a_burst());
}

stream_driver::progress stream_driver::work(const call& now)
{
    for (tag_t& tag : now.tags)
        tag.offset -= now.read;
    if (!std::is_sorted(now.tags.begin(), now.tags.end(), tag_t::offset_compare))
        std::stable_sort(now.tags.begin(), now.tags.end(), tag_t::offset_compare);

    d_queue.begin_call(now.out, now.room);
    size_t consumed = 0;
    auto next_tag = now.tags.cbegin();
    while (!d_queue.waiting()) {
        if (d_frame.flushing) { // A burst's tail comes before any more input.
            if (!d_queue.room())
                break;
            flush(now);
        } else {
            // With no room, inputs that make no output are still taken.
            if (consumed == now.available || (!d_queue.room() && d_inner.outputs_for(1)))
                break;
            consumed += run_stretch(now, consumed, next_tag);
        }
    }
    if (!now.last && last_output_may_end_a_burst())
        d_queue.hold_last();
    return { consumed, d_queue.produced() };
}

//! When the rate falls, `tx_eob` may come on an input that makes no output of its own.
bool stream_driver::last_output_may_end_a_burst() const
{
    return d_frame.fed && !d_frame.flushing &&
           (d_seen_bursts || (d_bursts && d_frame.open)) && d_inner.outputs_for(1) == 0;
}

bool stream_driver::frames(const tag_t& tag) const
{
    return pmt::eq(tag.key, keys().tx_sob) || pmt::eq(tag.key, keys().tx_eob) ||
           pmt::eq(tag.key, keys().tx_time) || pmt::eq(tag.key, d_length_key);
}

//! 0 for any tag that is no usable length.
uint64_t stream_driver::length_in(const tag_t& tag) const
{
    const double length =
        pmt::eq(tag.key, d_length_key) ? as_number(tag.value).value_or(0) : 0;
    return length >= 1 && length <= longest_packet ? uint64_t(length) : 0;
}

stream_driver::marks stream_driver::read_marks(tag_iterator first, tag_iterator end) const
{
    marks found;
    for (auto it = first; it != end; ++it) {
        found.length = std::max(found.length, length_in(*it));
        found.opens |= found.length || says(*it, keys().tx_sob);
        if (pmt::eq(it->key, keys().tx_time))
            found.time = &*it;
    }
    return found;
}

void stream_driver::open_frame(const marks& found)
{
    using frame = processor::frame;
    d_inner.enter(frame::none);
    d_inner.collect();
    d_frame = {};
    d_frame.first_output = d_queue.made();
    d_frame.open = found.opens;
    d_frame.inputs_left = found.length;
    if (d_bursts)
        d_inner.begin_burst(found.time);
    if (d_bursts && found.length)
        d_frame.end = d_queue.made() + d_inner.outputs_with_tail(found.length);
    d_inner.enter(d_bursts && found.opens ? frame::burst
                  : found.length          ? frame::packet
                                          : frame::none);
}

//! Takes inputs from \p first up to the next tag that frames, and returns how many.
size_t stream_driver::run_stretch(const call& now, size_t first, tag_iterator& next)
{
    const tag_iterator end = now.tags.end();
    const auto later =
        std::find_if(next, end, [&](const tag_t& tag) { return tag.offset > first; });
    const marks found = read_marks(next, later);
    if (d_bursts && found.opens && d_frame.fed) { // What came before has a tail too.
        close_frame();
        return 0;
    }
    if (found.opens || !d_frame.fed)
        open_frame(found);

    bool ends = std::any_of(
        next, later, [](const tag_t& tag) { return says(tag, keys().tx_eob); });
    const auto boundary =
        std::find_if(later, end, [&](const tag_t& tag) { return frames(tag); });
    size_t count =
        ends ? 1 : (boundary == end ? now.available : boundary->offset) - first;
    if (d_frame.inputs_left)
        count = std::min<uint64_t>(count, d_frame.inputs_left);
    count = inputs_that_fit(count, UINT64_MAX);

    const size_t placed = d_departures.size();
    place_tags(next, later);
    const double lag = d_inner.lag();
    for (; next != end && next->offset < first + count; ++next)
        if (!frames(*next))
            d_riding.emplace_back(*next).offset -= first;
    const size_t framing = d_departures.size();
    run(static_cast<const char*>(now.in) + first * d_shape.input_bytes,
        now.extra ? now.extra + first : nullptr,
        count,
        UINT64_MAX);
    // Only now, since the rate may have come on the same sample.
    for (size_t i = placed; i < framing && d_inner.samp_rate() > 0; ++i)
        if (pmt::eq(d_departures[i].tag.key, keys().tx_time))
            move_time(d_departures[i].tag, -lag / d_inner.samp_rate());

    d_frame.fed = true;
    d_last_extra = now.extra ? now.extra[first + count - 1] : 0;
    if (d_frame.inputs_left) // A length that has been announced outranks `tx_eob`.
        ends = (d_frame.inputs_left -= count) == 0 || (ends && !d_bursts);
    if (ends)
        close_frame();
    return count;
}

//! Sends the tags that frame, of those on the next input, to the next output.
void stream_driver::place_tags(tag_iterator first, tag_iterator end)
{
    for (auto it = first; it != end; ++it) {
        d_seen_bursts |= says(*it, keys().tx_sob) || says(*it, keys().tx_eob);
        if (says(*it, keys().tx_eob)) {
            d_closing.push_back(*it);
        } else if (frames(*it)) {
            tag_t& tag = d_departures.emplace_back(routed_tag{ *it }).tag;
            tag.offset = d_queue.made();
            const uint64_t inputs = length_in(tag);
            const uint64_t outputs =
                d_frame.end ? *d_frame.end - d_queue.made() : d_inner.outputs_for(inputs);
            if (inputs && outputs != inputs)
                tag.value = pmt::from_long(outputs);
        }
    }
}

void stream_driver::close_frame()
{
    if (d_bursts && !d_frame.end)
        d_frame.end = d_queue.made() + d_inner.outputs_with_tail(0);
    d_frame.flushing = d_bursts && d_queue.made() < *d_frame.end;
    if (!d_frame.flushing)
        finish_frame();
}

void stream_driver::flush(const call& now)
{
    const uint64_t rest = *d_frame.end - d_queue.made();
    const size_t count = inputs_that_fit(silence_items, rest);
    if (now.extra)
        std::fill_n(d_steady_extra.begin(), count, d_last_extra);
    const size_t earlier = d_departures.size();
    run(d_silence.data(), now.extra ? d_steady_extra.data() : nullptr, count, rest);
    if (d_queue.made() < *d_frame.end)
        return;
    for (size_t i = earlier; i < d_departures.size();
         ++i) // Some outputs may have been cut.
        d_departures[i].tag.offset = std::min(d_departures[i].tag.offset, d_queue.made() - 1);
    finish_frame();
}

void stream_driver::finish_frame()
{
    // A frame that is shorter than one output has the next for its own.
    const uint64_t last =
        std::max({ d_queue.made(), d_frame.first_output + 1, d_queue.first_of_call() + 1 }) - 1;
    if (d_bursts)
        d_inner.release_all(last, d_departures);
    for (tag_t& tag : d_closing) {
        tag.offset = last;
        d_departures.push_back({ std::move(tag) });
    }
    d_closing.clear();
    d_frame = {};
    d_inner.enter(processor::frame::none);
}

//! At least one, whose outputs wait in the queue if they must.
size_t stream_driver::inputs_that_fit(size_t count, uint64_t most_outputs) const
{
    const uint64_t room = std::min<uint64_t>(d_queue.room(), most_outputs);
    return std::clamp<uint64_t>(d_inner.inputs_within(room), 1, count);
}

//! Processes \p count inputs with the tags in d_riding, and keeps \p most_outputs.
void stream_driver::run(const void* in, const float* extra, size_t count, uint64_t most_outputs)
{
    const uint64_t outputs = d_inner.outputs_for(count);
    void* const* const out = d_queue.reserve(outputs, most_outputs);
    d_inner.process({ in, extra, count, out, d_riding, d_departures, d_queue.made() });
    d_riding.clear();
    d_queue.commit(std::min(outputs, most_outputs));
}

} // namespace gr::polyfir
