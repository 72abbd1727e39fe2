// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "output_queue.h"
#include "processor.h"
#include <gnuradio/logger.h>

#include <optional>

namespace gr::polyfir {

//! Runs a processor on whatever input and room there is, and keeps the tags that frame a
//! burst in their place in the stream. docs/tags.md has the rules.
//!
//! A *frame* is a burst, a packet, or the plain stream between them. It goes through
//!
//!     open_frame -> stretches of input -> close_frame -> flush -> finish_frame
//!
//! where only a burst has a tail to flush. A *stretch* ends before the next tag that
//! stays in place, so only its first input can have one, or begin a frame. All other tags
//! *ride*: the processor moves them with the signal.
//!
//! It counts items from its own first, since the scheduler's counts start again whenever
//! a flowgraph is reconnected.
class stream_driver
{
public:
    struct call {
        const void* in;
        const float* extra;
        size_t available;
        void* const* out;
        size_t room;
        //! On the available inputs. The scheduler numbers the first input \p read.
        std::vector<tag_t>& tags;
        uint64_t read;
        bool last; //!< Whether to give all that has been made, since no input is coming.
    };

    struct progress {
        size_t consumed = 0;
        size_t produced = 0;
    };

    stream_driver(processor& inner,
                  bool bursts,
                  const std::string& length_tag,
                  gr::logger_ptr logger);

    //! Takes up the setters, and says how many inputs may be of use with \p room.
    size_t prepare(size_t available, size_t room);
    progress work(const call& now);

    //! Calls send(port, tag) for the tags of the last work(), whose first output the
    //! scheduler numbers \p written.
    template <class Send>
    void send_tags(uint64_t written, Send send)
    {
        size_t kept = 0;
        for (routed_tag& each : d_departures) {
            if (each.tag.offset >= d_queue.delivered()) {
                std::swap(d_departures[kept++], each);
                continue;
            }
            each.tag.offset = written +
                              std::max(each.tag.offset, d_queue.first_of_call()) -
                              d_queue.first_of_call();
            for (int port = 0; port < int(d_shape.outputs); ++port)
                if (each.port == port || each.port == routed_tag::all_ports)
                    send(port, each.tag);
        }
        d_departures.resize(kept);
    }

    //! Whether there is output to give with no more input.
    bool has_output(bool last) const;
    void restart();

private:
    using tag_iterator = std::vector<tag_t>::const_iterator;

    //! What the tags on one input say of the frame.
    struct marks {
        bool opens = false;
        bool closes = false;
        uint64_t length = 0;
        const tag_t* time = nullptr;
    };

    enum class step { take_input, flush_tail, stop };

    step next_step(size_t inputs_left) const;
    placement place_of(const tag_t& tag) const;
    bool stays(const tag_t& tag, bool at_either_end) const;
    uint64_t length_in(const tag_t& tag) const;
    marks read_marks(tag_iterator first, tag_iterator end) const;
    void open_frame(const marks& found);
    size_t run_stretch(const call& now, size_t first, tag_iterator& next);
    size_t stretch_length(const call& now, size_t first, tag_iterator later) const;
    void place_tag(const tag_t& tag, bool on_last_sample);
    void drop_empty_frame();
    void close_frame();
    void flush(const call& now);
    void finish_frame();

    size_t inputs_that_fit(size_t count, uint64_t most_outputs) const;
    void run(const void* in, const float* extra, size_t count, uint64_t most_outputs);
    bool last_output_may_get_a_tag() const;

    processor& d_inner;
    const processor::shape d_shape;
    const bool d_bursts;
    const pmt::pmt_t d_length_key;
    const gr::logger_ptr d_logger;
    bool d_warned_of_empty = false;

    output_queue d_queue;

    struct frame_state {
        uint64_t first_output = 0;
        bool fed = false;            //!< Whether it has had any input.
        bool open = false;           //!< Whether a tag began it.
        uint64_t inputs_left = 0;    //!< If a length tag said.
        std::optional<uint64_t> end; //!< Of its outputs, tail included.
        bool flushing = false;
    } d_frame;
    bool d_seen_bursts = false;
    float d_last_extra = 0;

    static constexpr size_t silence_items = 1024;
    const kernel::buffer<char> d_silence;
    std::vector<float> d_steady_extra = std::vector<float>(silence_items);
    std::vector<tag_t> d_riding;
    std::vector<tag_t> d_closing; //!< Tags that wait for the frame's last output.
    std::vector<routed_tag> d_departures;
};

} // namespace gr::polyfir
