// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stream/streaming_block.h"
#include "converter_processor.h"
#include "kernel/rate/clock_servo.h"
#include "kernel/require.h"
#include "kernel/ring.h"
#include <gnuradio/polyfir/converter.h>

#include <chrono>
#include <deque>
#include <thread>

namespace gr::polyfir {
namespace {

//! The scheduler wakes a block for its input or for its output, never for either, and the
//! servo must see both ends move. So the block keeps one output free, and looks this
//! often.
constexpr std::chrono::milliseconds poll{ 2 };
//! In seconds. The output's buffer is always full, and so is all latency.
constexpr double output_seconds = 0.02;
constexpr double shortest_buffer_ms = 1, longest_buffer_ms = 10000;
constexpr double most_held = 1 << 26; //!< In samples.
constexpr double seconds_between_warnings = 10;
//! The scheduler warns of a size that it must round.
constexpr size_t page_bytes = 4096;
constexpr size_t tile = 4096;

double seconds_now()
{
    using namespace std::chrono;
    return duration<double>(steady_clock::now().time_since_epoch()).count();
}

template <class T>
class clock_bridge_impl : public clock_bridge<T>
{
public:
    clock_bridge_impl(const design& d, double buffer_ms)
        : clock_bridge<T>(typed<T>("clock_bridge"), one_stream<T>(), one_stream<T>()),
          d_processor(this->d_logger,
                      d.description(),
                      { kernel::converter_job::resampler, lanes_of<T> },
                      { false, "", "" }),
          d_driver(d_processor, false, "", this->d_logger),
          d_in_rate(d_converter.samp_rate()),
          d_out_rate(d_in_rate * d_converter.rate_change().value()),
          d_buffer(checked(buffer_ms) / 1e3),
          d_servo(new_servo()),
          d_queue(d_servo->capacity(), 0)
    {
        const kernel::ratio change = d_converter.rate_change();
        this->set_relative_rate(change.up, change.down);
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
    }

    void set_design(const design& d) override
    {
        const auto& next = *d.description();
        kernel::require(next.samp_rate == d_in_rate,
                        "design must keep the in_rate of a clock bridge, {}",
                        d_in_rate);
        d_converter.set_design(d.description());
    }
    double latency() const override { return d_converter.latency(); }
    std::string explain() const override { return d_converter.explain(); }
    void set_rate_offset(double) override
    {
        throw std::invalid_argument("a clock bridge steers its own rate offset");
    }
    double rate_offset() const override { return d_converter.rate_offset(); }

    bool check_topology(int, int) override
    {
        if (this->d_leaves_buffers_alone)
            return true;
        if (this->max_output_buffer(0) <= 0 && this->min_output_buffer(0) <= 0)
            this->set_max_output_buffer(0,
                                        kernel::round_up(output_seconds * d_out_rate + 2,
                                                         page_bytes / sizeof(T)));
        return true;
    }

    bool start() override
    {
        if (d_life.start(*this)) {
            d_converter.set_rate_offset(0);
            d_driver.restart();
            d_servo.emplace(new_servo());
            d_held_tags.clear();
            d_made = d_rest_given = 0;
        }
        return true;
    }

    void forecast(int, gr_vector_int& required) override { required[0] = 0; }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const auto input = this->detail()->input(0);
        const bool ended = !ninput_items[0] && input->done() && !input->items_available();
        if (this->detail()->output(0)->done() ||
            (ended && d_servo->level() == d_rest_given))
            return gr::block::WORK_DONE;
        T* const out = static_cast<T*>(output_items[0]);
        if (ended) { // What is held comes out, at the sink's pace.
            const uint64_t age = d_servo->level() - d_rest_given;
            const size_t count = std::min<uint64_t>(age, noutput_items);
            play(age, count, out);
            d_rest_given += count;
            return count;
        }
        const double now = seconds_now();
        if (ninput_items[0])
            take_in(now, static_cast<const T*>(input_items[0]), ninput_items[0]);
        const size_t produced = give_out(now, out, noutput_items - 1);
        if (!produced && !ninput_items[0])
            std::this_thread::sleep_for(poll);
        return produced;
    }

private:
    double checked(double buffer_ms) const
    {
        kernel::require_range("buffer_ms",
                              buffer_ms,
                              shortest_buffer_ms,
                              std::min(longest_buffer_ms, 1e3 * most_held / d_out_rate));
        return buffer_ms;
    }

    kernel::clock_servo new_servo() const
    {
        return { d_in_rate, d_out_rate, d_buffer, d_converter.trim_ppm() };
    }

    void take_in(double now, const T* in, size_t available)
    {
        const uint64_t read = this->nitems_read(0), made_before = d_made;
        void* const out = d_tile.data();
        for (size_t done = 0; done < available || d_driver.has_output(true);) {
            const size_t count = d_driver.prepare(available - done, tile);
            this->get_tags_in_range(d_tags, 0, read + done, read + done + count);
            const auto step = d_driver.work(
                { in + done, nullptr, count, &out, tile, d_tags, read + done, true });
            d_driver.send_tags(d_made, [this](int, const tag_t& tag) {
                const auto place = std::upper_bound(
                    d_held_tags.begin(), d_held_tags.end(), tag, tag_t::offset_compare);
                d_held_tags.insert(place, tag);
            });
            d_queue.push(d_tile.data(), step.produced);
            d_made += step.produced;
            done += step.consumed;
        }
        this->consume_each(available);
        d_servo->arrived(now, available, d_made - made_before);
    }

    size_t give_out(double now, T* out, size_t room)
    {
        const auto next = d_servo->take(now, room);
        if (next.slip)
            this->add_item_tag(
                0, number_tag(this->nitems_written(0), keys().slip, *next.slip));
        play(d_servo->level() + next.play, next.play, out);
        std::fill_n(out + next.play, next.silence, T{});
        if (next.play) {
            const double most = d_converter.trim_ppm();
            or_warn(*this->d_logger, "a trim", [&] {
                d_converter.set_rate_offset(std::clamp(d_servo->ppm(), -most, most));
            });
        }
        warn(now, next.slip);
        return next.play + next.silence;
    }

    //! Gives \p count samples from \p age before the queue's end. The tags of any that
    //! were dropped go on the first.
    void play(uint64_t age, size_t count, T* out)
    {
        const uint64_t first = d_made - age;
        while (count && !d_held_tags.empty() &&
               d_held_tags.front().offset < first + count) {
            tag_t& tag = d_held_tags.front();
            const uint64_t place = std::max(tag.offset, first);
            if (kind_of(tag).value == correction::time)
                move_time(tag, (place - tag.offset) / d_out_rate);
            tag.offset = this->nitems_written(0) + place - first;
            this->add_item_tag(0, tag);
            d_held_tags.pop_front();
        }
        for (size_t done = 0, part; done < count; done += part) {
            part = std::min(d_queue.run(age - done), count - done);
            std::copy_n(d_queue.at(age - done), part, out + done);
        }
    }

    void warn(double now, std::optional<double> slip)
    {
        if (d_warned_of_bursts)
            return;
        if (const double better = d_servo->better_buffer()) {
            d_warned_of_bursts = true;
            this->d_logger->warn(
                "buffer_ms is {:g}, which is too short for bursts of {:.0f} "
                "ms; {:.0f} would do",
                1e3 * d_buffer,
                1e3 * better / 2,
                10 * std::ceil(100 * better));
        } else if (slip && now > d_quiet_until) {
            d_quiet_until = now + seconds_between_warnings;
            this->d_logger->warn(
                "{:s} {:.0f} ms: one end stalled, or the clocks differ by "
                "more than trim_ppm",
                *slip < 0 ? "dropped" : "inserted",
                std::abs(*slip) * 1e3);
        }
    }

    converter_processor d_processor; //!< It obeys no tags.
    kernel::converter_stream& d_converter = d_processor.converter;
    stream_driver d_driver;
    life_cycle d_life;
    const double d_in_rate, d_out_rate, d_buffer;
    std::optional<kernel::clock_servo> d_servo;

    const kernel::buffer<T> d_tile{ tile };
    kernel::ring<T> d_queue; //!< Its last d_servo->level() samples are yet to be played.
    uint64_t d_made = 0;
    uint64_t d_rest_given = 0;     //!< Since the input ended.
    std::deque<tag_t> d_held_tags; //!< At offsets that count as d_made does.
    std::vector<tag_t> d_tags;
    bool d_warned_of_bursts = false;
    double d_quiet_until = -INFINITY;
};

} // namespace

template <class T>
typename clock_bridge<T>::sptr clock_bridge<T>::make(const design& d, double buffer_ms)
{
    return gnuradio::make_block_sptr<clock_bridge_impl<T>>(d, buffer_ms);
}

template class clock_bridge<float>;
template class clock_bridge<gr_complex>;

} // namespace gr::polyfir
