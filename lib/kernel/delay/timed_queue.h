// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/require.h"
#include "kernel/sample_clock.h"

#include <algorithm>
#include <optional>
#include <vector>

namespace gr::polyfir::kernel {

constexpr uint64_t no_sample = UINT64_MAX;
//! The most commands that may wait for an offset, for a time, or for the stream to run.
constexpr size_t max_waiting = 100'000;
constexpr double longest_ramp = 0x1p53; //!< In samples.

//! Checks the fields that a delay's commands and a path's both have.
template <class Command>
void check_common_fields(const Command& command, double max_delay)
{
    require_range("delay", command.delay.value_or(0), 0, max_delay);
    require_range("ramp", command.ramp, 0, longest_ramp);
    require_range("rate", command.rate.value_or(0), -1, 1);
    require(!command.offset || !command.time, "give an offset or a time, not both");
    require(!command.time || command.time->plausible(), "time must be finite");
}

//! \p now plus a whole number of samples, held between the stream's start and no_sample.
inline uint64_t moved(uint64_t now, double samples)
{
    if (!(samples < 0x1p62))
        return no_sample;
    return samples < -double(now) ? 0 : now + int64_t(samples);
}

//! If a profile is over by sample \p now, or is far from its start: both times, as text.
inline std::optional<std::string>
missed_times(const sample_clock& clock, uint64_t now, timestamp first, timestamp last)
{
    constexpr double longest_wait = 3600; // Seconds.
    if (clock.samples_until(last, now) >= 0 &&
        clock.samples_until(first, now) <= longest_wait * clock.rate)
        return {};
    const timestamp time = clock.time.plus(double(now - clock.sample) / clock.rate);
    return text("the stream's time is {} s, and the profile runs from {} to {} s, so it "
                "is not followed; set start_time, which may be \"profile\"",
                time - timestamp{},
                first - timestamp{},
                last - timestamp{});
}

//! A value that goes in a straight line between two places in the stream, and then stays.
template <class T>
struct glide {
    T from{}, to = from;
    double start = 0, end = 0;

    T at(double n) const { return n < end ? from + slope() * (n - start) : to; }
    T slope() const { return (to - from) / (end - start); }
    //! From where it is at \p now.
    void aim(T target, double now, double ramp)
    {
        *this = { at(now), target, now, now + std::round(ramp) };
    }
};

//! Commands that wait for their `offset` in the stream, or for their `time`.
template <class Command>
class timed_queue
{
public:
    timed_queue()
    {
        // Pages that are never written take no memory.
        d_by_offset.reserve(max_waiting);
        d_by_time.reserve(max_waiting);
    }

    void push(const Command& command)
    {
        auto& heap = command.offset ? d_by_offset : d_by_time;
        require(heap.size() < max_waiting,
                "the limit of {} timed commands are waiting already",
                max_waiting);
        heap.push_back({ command, d_pushed++ });
        std::push_heap(heap.begin(), heap.end());
    }

    //! Calls apply(command, its start) for each that is due, and returns the next start.
    template <class Apply>
    uint64_t take_due(uint64_t now, const sample_clock& clock, Apply apply)
    {
        const auto next = [&](const std::vector<waiting>& heap) {
            if (heap.empty() || heap[0].command.offset)
                return heap.empty() ? no_sample : *heap[0].command.offset;
            // Rounded from the clock's own sample, so that chunking cannot move it.
            const double after =
                std::round(clock.samples_until(*heap[0].command.time, clock.sample));
            return clock.rate > 0 ? moved(clock.sample, after) : no_sample;
        };
        while (!d_by_offset.empty() || !d_by_time.empty()) {
            auto& heap = next(d_by_offset) <= next(d_by_time) ? d_by_offset : d_by_time;
            const uint64_t start = next(heap);
            if (start > now)
                return start;
            apply(heap[0].command, start);
            std::pop_heap(heap.begin(), heap.end());
            heap.pop_back();
        }
        return no_sample;
    }

    void clear()
    {
        d_by_offset.clear();
        d_by_time.clear();
    }

private:
    struct waiting {
        Command command;
        uint64_t number; //!< Of those with one start, the first to come applies first.

        //! Heaps put the greatest first.
        bool operator<(const waiting& other) const
        {
            const double later =
                command.offset ? double(int64_t(*command.offset - *other.command.offset))
                               : *command.time - *other.command.time;
            return later == 0 ? number > other.number : later > 0;
        }
    };

    // Soonest first. Those with times move when the clock is set.
    std::vector<waiting> d_by_offset, d_by_time;
    uint64_t d_pushed = 0;
};

} // namespace gr::polyfir::kernel
