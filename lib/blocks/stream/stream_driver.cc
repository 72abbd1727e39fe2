// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_driver.h"
#include "blocks/messages.h"

namespace gr::polyfir {
namespace {

constexpr uint64_t no_limit = UINT64_MAX;
constexpr double longest_packet = 0x1p40;

//! gr-uhd takes the value as a truth.
bool is_true(const tag_t& tag) { return !pmt::eq(tag.value, pmt::PMT_F); }
bool begins_burst(const tag_t& tag)
{
    return pmt::eq(tag.key, keys().tx_sob) && is_true(tag);
}
bool ends_burst(const tag_t& tag)
{
    return kind_of(tag).place == placement::ends_burst && is_true(tag);
}

} // namespace

stream_driver::stream_driver(processor& inner,
                             bool bursts,
                             const std::string& length_tag,
                             gr::logger_ptr logger)
    : d_inner(inner),
      d_shape(inner.ports()),
      d_bursts(bursts),
      d_length_key(key_named(length_tag)),
      d_logger(std::move(logger)),
      d_queue(d_shape.outputs,
              d_shape.output_bytes,
              d_shape.rate_change.value() * kernel::trim_allowance + 2),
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
    return d_frame.flushing || d_queue.waiting() > (!last && last_output_may_get_a_tag());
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
    for (step next; (next = next_step(now.available - consumed)) != step::stop;) {
        if (next == step::flush_tail)
            flush(now);
        else
            consumed += run_stretch(now, consumed, next_tag);
    }
    if (!now.last && last_output_may_get_a_tag())
        d_queue.hold_last();
    return { consumed, d_queue.produced() };
}

stream_driver::step stream_driver::next_step(size_t inputs_left) const
{
    if (d_queue.waiting()) // The caller's array is full, and more outputs are held.
        return step::stop;
    if (d_frame.flushing) // A burst's tail comes before any more input.
        return d_queue.room() ? step::flush_tail : step::stop;
    // With no room, inputs that make no output are still taken.
    const bool fits = d_queue.room() || d_inner.outputs_for(1) == 0;
    return inputs_left && fits ? step::take_input : step::stop;
}

//! When the rate falls, a frame's last tags may come on an input that makes no output of
//! its own. So may a tag whose sample went nearer to the last output than to the next.
bool stream_driver::last_output_may_get_a_tag() const
{
    const bool is_framed =
        d_seen_bursts || d_frame.inputs_left || (d_bursts && d_frame.open);
    return d_frame.fed && !d_frame.flushing &&
           (is_framed ? d_inner.outputs_for(1) == 0 : d_inner.may_tag_last_output());
}

placement stream_driver::place_of(const tag_t& tag) const
{
    return pmt::eq(tag.key, d_length_key) ? placement::keeps_place : kind_of(tag).place;
}

//! Whether a tag stays with its sample's place in the stream, and does not ride.
bool stream_driver::stays(const tag_t& tag, bool at_either_end) const
{
    const placement place = place_of(tag);
    return place == placement::keeps_either_end ? at_either_end
                                                : place != placement::rides;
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
        found.opens |= found.length || begins_burst(*it);
        found.closes |= ends_burst(*it);
        if (kind_of(*it).value == correction::launch_time)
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

//! Takes a stretch of inputs from number \p first on, and returns how many. \p next is
//! the first tag that has not been taken.
size_t stream_driver::run_stretch(const call& now, size_t first, tag_iterator& next)
{
    // 1. Begin a frame, if the first input's tags say so.
    const auto later = std::find_if(
        next, now.tags.cend(), [&](const tag_t& tag) { return tag.offset > first; });
    const marks found = read_marks(next, later);
    if (d_bursts && found.opens && d_frame.fed) { // What came before has a tail too.
        close_frame();
        return 0;
    }
    const bool is_first = found.opens || !d_frame.fed;
    if (is_first)
        open_frame(found);
    // A length that has been announced outranks `tx_eob`, where the tail depends on it.
    const bool closed_by_tag = found.closes && !(d_bursts && d_frame.inputs_left);
    const bool is_last = closed_by_tag || d_frame.inputs_left == 1;

    // 2. Sort the stretch's tags into those that stay in place and those that ride.
    const size_t count = found.closes ? 1 : stretch_length(now, first, later);
    const size_t first_placed = d_departures.size();
    for (; next != now.tags.end() && next->offset < first + count; ++next)
        if (stays(*next, is_first || is_last))
            place_tag(*next, is_last && !is_first);
        else
            d_riding.emplace_back(*next).offset -= first;
    const size_t end_placed = d_departures.size();

    // 3. Process it. Launch times move only afterwards, since the rate may have come in
    // a tag on the same sample.
    const double lag = d_inner.lag();
    run(static_cast<const char*>(now.in) + first * d_shape.input_bytes,
        now.extra ? now.extra + first : nullptr,
        count,
        no_limit);
    for (size_t i = first_placed; i < end_placed && d_inner.samp_rate() > 0; ++i)
        if (kind_of(d_departures[i].tag).value == correction::launch_time)
            move_time(d_departures[i].tag, -lag / d_inner.samp_rate());
    d_frame.fed = true;
    d_last_extra = now.extra ? now.extra[first + count - 1] : 0;

    // 4. End the frame, if that was its last input.
    const bool length_is_up = d_frame.inputs_left == count;
    if (d_frame.inputs_left)
        d_frame.inputs_left -= count;
    if (closed_by_tag || length_is_up)
        close_frame();
    return count;
}

//! Up to the first of the \p later tags that may stay in place, the frame's end, or the
//! end of the room.
size_t
stream_driver::stretch_length(const call& now, size_t first, tag_iterator later) const
{
    const auto boundary = std::find_if(
        later, now.tags.cend(), [&](const tag_t& tag) { return stays(tag, true); });
    size_t count =
        (boundary == now.tags.end() ? now.available : boundary->offset) - first;
    if (d_frame.inputs_left)
        count = std::min<uint64_t>(count, d_frame.inputs_left);
    return inputs_that_fit(count, no_limit);
}

//! Sends a tag of the next input to the next output, or else to the frame's last.
void stream_driver::place_tag(const tag_t& tag, bool on_last_sample)
{
    const bool last_command =
        on_last_sample && place_of(tag) == placement::keeps_either_end;
    d_seen_bursts |= begins_burst(tag) || ends_burst(tag);
    if (ends_burst(tag) || last_command) {
        d_closing.push_back(tag);
        return;
    }
    tag_t& placed = d_departures.emplace_back(routed_tag{ tag }).tag;
    placed.offset = d_queue.made();
    if (const uint64_t inputs = length_in(tag)) {
        const uint64_t outputs =
            d_frame.end ? *d_frame.end - d_queue.made() : d_inner.outputs_for(inputs);
        if (outputs != inputs)
            placed.value = pmt::from_long(outputs);
    }
}

//! A packet of no samples stops a tagged-stream block, and a burst of none would share
//! its sample with the next. So a frame that made no output loses the tags that frame it.
void stream_driver::drop_empty_frame()
{
    const auto is_its_own = [&](const routed_tag& each) {
        return each.tag.offset == d_frame.first_output &&
               place_of(each.tag) == placement::keeps_place;
    };
    d_departures.erase(
        std::remove_if(d_departures.begin(), d_departures.end(), is_its_own),
        d_departures.end());
    d_closing.erase(std::remove_if(d_closing.begin(), d_closing.end(), ends_burst),
                    d_closing.end());
    if (!std::exchange(d_warned_of_empty, true))
        d_logger->warn(
            "a burst or a packet was too short to make an output, so its framing "
            "tags are dropped; with bursts=True each has outputs of its own");
}

//! After its last input.
void stream_driver::close_frame()
{
    if (d_bursts && !d_frame.end)
        d_frame.end = d_queue.made() + d_inner.outputs_with_tail(0);
    d_frame.flushing = d_bursts && d_queue.made() < *d_frame.end;
    if (!d_frame.flushing)
        finish_frame();
}

//! Feeds silence, for as much of a burst's tail as there is room.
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
    // The last outputs may have been cut, and their tags go to the last that was kept.
    for (size_t i = earlier; i < d_departures.size(); ++i)
        d_departures[i].tag.offset =
            std::min(d_departures[i].tag.offset, d_queue.made() - 1);
    finish_frame();
}

//! After its last output.
void stream_driver::finish_frame()
{
    if (d_frame.open && d_queue.made() == d_frame.first_output)
        drop_empty_frame();
    // What remains of such a frame's tags goes to the next output.
    const uint64_t last =
        std::max(
            { d_queue.made(), d_frame.first_output + 1, d_queue.first_of_call() + 1 }) -
        1;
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
void stream_driver::run(const void* in,
                        const float* extra,
                        size_t count,
                        uint64_t most_outputs)
{
    const uint64_t outputs = d_inner.outputs_for(count);
    void* const* const out = d_queue.reserve(outputs, most_outputs);
    d_inner.process({ in, extra, count, out, d_riding, d_departures, d_queue.made() });
    d_riding.clear();
    d_queue.commit(std::min(outputs, most_outputs));
}

} // namespace gr::polyfir
