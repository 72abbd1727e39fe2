// SPDX-License-Identifier: GPL-3.0-or-later
// What all drop-ins share. Each derives from the stock block's own interface, so Python
// gives it the stock class, and the scheduler moves its tags as it does the stock
// block's.
#pragma once

#include "blocks/stream/life_cycle.h"
#include "blocks/stream/output_queue.h"
#include "blocks/stream/ports.h"
#include "kernel/description/own_taps.h"
#include "kernel/live/live_engine.h"
#include "kernel/planner/planner.h"
#include "kernel/require.h"
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <climits>
#include <mutex>

namespace gr::polyfir::stand_ins {

//! The stock blocks set no limit on their taps, and a setter cannot fall back on them.
//! But their own history then needs a buffer of gigabytes.
constexpr int64_t longest_drop_in = 1 << 28;

//! No taps at all give silence, as they do in the stock blocks.
template <class Tap>
kernel::complex_taps as_complex(const std::vector<Tap>& taps)
{
    return taps.empty() ? kernel::complex_taps(1)
                        : kernel::complex_taps(taps.begin(), taps.end());
}

//! A setting that any thread may read or write.
template <class T>
class guarded
{
public:
    explicit guarded(T value) : d_value(std::move(value)) {}
    T get() const
    {
        const std::lock_guard lock(d_mutex);
        return d_value;
    }
    void set(T value)
    {
        const std::lock_guard lock(d_mutex);
        std::swap(d_value, value);
    }

private:
    mutable std::mutex d_mutex;
    T d_value;
};

//! How a stock block differs from a plain FIR filter.
struct habits {
    bool remembers = false; //!< Its past, when its flowgraph is run again.
    bool uses_fft = false;  //!< So that its rounding spreads over a block.
    bool tunes = false;     //!< Its input.
};

//! What a report, or a plan of batches, can ask of any drop-in.
class POLYFIR_API explains
{
public:
    virtual std::string explain() const = 0;
    //! In Hz, if the block was told; else 0.
    virtual double input_rate() const { return 0; }

protected:
    ~explains() = default;
};

//! Plans \p source for samples of those types.
template <class In, class Out>
kernel::live_engine::tuning tuning_of(kernel::program source, habits stock)
{
    // Two real outputs side by side are one complex one.
    const size_t lanes = sizeof(Out) / sizeof(float) / source.outputs.size();
    source.real_input = lanes * sizeof(float) > sizeof(In);
    if (std::is_same_v<In, int16_t>)
        source.input_type = kernel::sample_type::int16;
    source.keeps = stock.uses_fft ? kernel::guarantee::none : kernel::guarantee::local;
    source.longest = longest_drop_in;
    source = behind(kernel::tuning_stage{ 0, !stock.tunes }, source);
    const int64_t order = source.order();
    return { kernel::plan(std::move(source), lanes), 0, 0, order, 0 };
}

//! Feeds all \p count inputs, and calls retuned(output) where new taps take over. \p out
//! may be null, to discard the outputs.
template <class In, class Out, class Retuned = void (*)(size_t)>
void stream_through(
    kernel::live_engine& live,
    const In* in,
    size_t count,
    Out* out,
    Retuned retuned = [](size_t) {})
{
    for (size_t taken = 0, made = 0; taken < count;) {
        const auto step =
            live.process(in + taken, count - taken, out ? out + made : nullptr);
        if (step.retuned)
            retuned(made);
        taken += step.consumed;
        made += step.produced;
    }
}

//! A live engine behind the Stock interface, from samples of type In to those of type
//! Out.
template <class Stock, class In, class Out>
class stand_in : public Stock, public explains
{
public:
    std::string explain() const override { return d_live.explain(); }

    bool start() override
    {
        if (d_life.start(*this) && !d_habits.remembers)
            restart();
        return true;
    }

protected:
    explicit stand_in(kernel::program first, habits stock = {})
        : d_habits(stock),
          d_live(tuning_of<In, Out>(first, stock), sizeof(In), first.rate_change)
    {
    }

    //! Any thread. It takes over once it has been fed all the past that it needs.
    void run_next(kernel::program next)
    {
        d_live.offer(tuning_of<In, Out>(std::move(next), d_habits));
    }

    //! Takes up what the setters have sent.
    virtual void collect() { d_live.collect(); }
    virtual void restart() { d_live.restart(); }
    //! New taps are in force from so many outputs into this call.
    virtual void retuned(size_t) {}

    //! \p out may be null, to discard the outputs.
    void stream(const void* in, size_t count, void* out)
    {
        stream_through(d_live,
                       static_cast<const In*>(in),
                       count,
                       static_cast<Out*>(out),
                       [this](size_t output) { retuned(output); });
    }

    //! So many \p inputs will come before the first output. Silence before them lets a
    //! period begin there.
    void begin_window(size_t inputs)
    {
        const In silence{};
        while ((d_live.position() + inputs) % d_live.clock().slope().down)
            stream(&silence, 1, nullptr);
        d_to_fill = inputs;
    }
    //! Takes any of those among \p count, and says how many.
    size_t fill_window(const void* in, size_t count)
    {
        count = std::min(count, d_to_fill);
        stream(in, count, nullptr);
        d_to_fill -= count;
        return count;
    }

    size_t d_to_fill = 0;
    const habits d_habits;
    kernel::live_engine d_live;
    life_cycle d_life;
};

//! For a stock block that takes and gives whole periods.
template <class Stock, class In, class Out>
class sync_stand_in : public stand_in<Stock, In, Out>
{
public:
    //! unlock() empties the buffers, and with them a stock block's history, which must
    //! then fill again. So must ours, or it would slip against a Delay in another branch.
    bool start() override
    {
        stand_in<Stock, In, Out>::start();
        const bool refills = this->d_life.was_unlocked() && !this->d_habits.remembers;
        this->begin_window(refills ? stock_past() : 0);
        return true;
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (this->d_to_fill == 0)
            return Stock::general_work(
                noutput_items, ninput_items, input_items, output_items);
        const size_t vlen = this->input_signature()->sizeof_stream_item(0) / sizeof(In);
        this->consume_each(this->fill_window(input_items[0], ninput_items[0] * vlen) /
                           vlen);
        return 0;
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        const kernel::ratio change = this->d_live.clock().slope();
        this->collect();
        this->stream(
            input_items[0], noutput_items * change.down / change.up, output_items[0]);
        return noutput_items;
    }

protected:
    using stand_in<Stock, In, Out>::stand_in;

private:
    //! The stock block's history, less one.
    virtual size_t stock_past() const { return this->d_live.in_force().order; }
};

//! For one that resamples by any ratio, of up to max_decimation either way.
template <class Stock, class In, class Out>
class general_stand_in : public stand_in<Stock, In, Out>
{
public:
    void forecast(int noutput_items, gr_vector_int& required) override
    {
        const bool has_output =
            d_queue.waiting() > (may_get_a_tag(0) ? 1 : 0) || must_read_past_the_end();
        // With a multiple, the program has asked for calls that are no shorter.
        const kernel::live_engine& live = this->d_live;
        const uint64_t wanted = this->output_multiple() > 1 ? noutput_items : 0;
        const uint64_t inputs =
            wanted ? live.clock().inputs_within(live.position(), wanted - 1) : 0;
        required[0] =
            has_output ? 0 : std::min<uint64_t>(d_inputs_left + inputs + 1, INT_MAX);
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        this->collect();
        d_queue.begin_call(output_items.data(), noutput_items);
        const size_t usable = std::max(ninput_items[0] - d_inputs_left, 0);
        size_t count = lead_in(input_items[0], usable);
        if (!count && !d_queue.waiting()) {
            const kernel::live_engine& live = this->d_live;
            const uint64_t fit =
                live.clock().inputs_within(live.position(), d_queue.room());
            count = std::min<uint64_t>(std::max<uint64_t>(fit, 1), usable);
            if (count) {
                take(input_items[0], count);
            } else if (must_read_past_the_end()) {
                const In silence{};
                take(&silence, 1);
                d_has_ended = true;
            }
        }
        this->consume_each(count);
        if (may_get_a_tag(d_queue.produced()))
            d_queue.hold_last();
        return d_queue.produced();
    }

protected:
    using stand_in<Stock, In, Out>::stand_in;

    //! Takes any of \p count inputs that come before the first output, and says how many.
    virtual size_t lead_in(const void*, size_t /* count */) { return 0; }
    virtual void streamed() {}

    void restart() override
    {
        this->d_live.restart();
        d_queue.clear();
        d_has_ended = false;
    }

    // How the stock block ends a stream: so many inputs early, or else one late.
    int d_inputs_left = 0;
    bool d_reads_past_the_end = false;

private:
    void take(const void* in, size_t count)
    {
        const uint64_t outputs = this->d_live.outputs_for(count);
        this->stream(in, count, *d_queue.reserve(outputs));
        d_queue.commit(outputs);
        streamed();
    }

    bool input_is_over()
    {
        const auto input = this->detail()->input(0);
        return input->done() && input->items_available() <= d_inputs_left;
    }

    bool must_read_past_the_end()
    {
        return d_reads_past_the_end && !d_has_ended && input_is_over();
    }

    //! The scheduler rounds a tag's place, so one on the next input may fall on the last
    //! output that has been made, and would be lost if that had gone. \p produced are
    //! those of this call, which the scheduler has yet to count.
    bool may_get_a_tag(size_t produced)
    {
        const double made = this->nitems_written(0) + produced + d_queue.waiting();
        return this->nitems_read(0) * this->relative_rate() + 0.5 <
                   made * (1 + 0x1p-50) &&
               !input_is_over();
    }

    output_queue d_queue{ 1, sizeof(Out), kernel::max_decimation + 2 };
    bool d_has_ended = false;
};

} // namespace gr::polyfir::stand_ins
