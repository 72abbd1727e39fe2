// SPDX-License-Identifier: GPL-3.0-or-later
#include "converter_engine.h"
#include "kernel/description/own_taps.h"
#include "kernel/ring.h"

namespace gr::polyfir::kernel {
namespace {

//! In samples. A channel with a longer memory wakes into a transient.
constexpr size_t most_held = 1 << 22;

class converter_engine : public engine
{
public:
    converter_engine(const converter_description& design,
                     const converter_ports& ports,
                     const simd::routines& routines)
        : d_bytes(ports.lanes * bytes_of(ports.type)),
          d_set(make_channels(design, ports, ports.channels, routines)),
          d_waker(ports.may_sleep ? make_channels(design, ports, 1, routines) : nullptr),
          d_clock(design.chain.rate_change),
          d_needed(ports.may_sleep ? std::min(d_set->memory(), most_held) : 0),
          d_past(d_needed * d_bytes, 0),
          d_channels(ports.channels),
          d_out(ports.channels)
    {
        for (size_t c = 0; c < ports.channels; ++c)
            d_running.push_back(d_channels[c].slot = c);
        plan = d_set->plan;
    }

    size_t process(const void* in, size_t count, void* out) override
    {
        if (d_muted && d_held >= needed_now())
            stop_the_muted();
        for (size_t slot = 0; out && slot < d_running.size(); ++slot)
            d_out[slot] = d_channels[d_running[slot]].awake
                              ? static_cast<float* const*>(out)[d_running[slot]]
                              : nullptr;
        const size_t made = d_set->process(in, count, out ? d_out.data() : nullptr);
        d_position += count;
        const bool holds = d_muted || d_running.size() < d_channels.size();
        d_held = holds ? d_held + count : count ? 0 : d_held;
        if (holds)
            d_past.push(static_cast<const char*>(in), count * d_bytes);
        return d_running.empty()
                   ? d_clock.outputs(d_position) - d_clock.outputs(d_position - count)
                   : made;
    }

    size_t memory() const override { return d_set->memory(); }

    void start_at(uint64_t position) override
    {
        d_set->start_at(d_position = d_start = position);
        d_held = 0;
    }

    void set_clock(const rate_clock& clock) override
    {
        d_set->set_clock(d_clock = clock);
        if (d_waker)
            d_waker->set_clock(clock);
    }

    void tune_input(size_t index, oscillator to) override
    {
        channel& each = d_channels[index];
        each.tuning = to;
        if (each.slot != stopped)
            d_set->tune_input(each.slot, to);
    }

    void tune_output(oscillator to) override { d_set->tune_output(to); }

    void set_awake(size_t index, bool awake) override
    {
        channel& each = d_channels[index];
        if (std::exchange(each.awake, awake) == awake)
            return;
        if (each.slot == stopped)
            wake(index);
        else
            awake ? --d_muted : ++d_muted;
    }

private:
    static constexpr size_t stopped = SIZE_MAX;

    struct channel {
        size_t slot; //!< Its place in the set, or `stopped`.
        bool awake = true;
        oscillator tuning;
    };

    //! Before the start, all was silence.
    size_t needed_now() const
    {
        return std::min<uint64_t>(d_needed, d_position - d_start);
    }

    //! The last that runs moves into each gap, so that groups of channels stay full.
    void stop_the_muted()
    {
        for (size_t slot = d_running.size(); slot-- > 0;) {
            if (d_channels[d_running[slot]].awake)
                continue;
            d_set->take(slot, *d_set, d_running.size() - 1);
            d_channels[d_running.back()].slot = slot;
            d_channels[std::exchange(d_running[slot], d_running.back())].slot = stopped;
            d_running.pop_back();
        }
        d_set->run_only(d_running.size());
        d_muted = 0;
    }

    void wake(size_t index)
    {
        const size_t count = needed_now();
        d_waker->start_at(d_position - count);
        d_waker->tune_input(0, d_channels[index].tuning);
        for (size_t age = count * d_bytes; age > 0; age -= d_past.run(age))
            d_waker->process(d_past.at(age), d_past.run(age) / d_bytes, nullptr);
        d_channels[index].slot = d_running.size();
        d_running.push_back(index);
        d_set->run_only(d_running.size());
        d_set->take(d_channels[index].slot, *d_waker, 0);
    }

    const size_t d_bytes; //!< Of an input sample.
    const std::unique_ptr<channel_set> d_set;
    const std::unique_ptr<channel_set> d_waker; //!< One channel, for catching up.
    rate_clock d_clock;
    uint64_t d_position = 0, d_start = 0;
    const size_t d_needed;
    uint64_t d_held = 0; //!< The latest inputs that have gone into d_past.
    ring<char> d_past;
    std::vector<channel> d_channels;
    std::vector<size_t> d_running; //!< The channel in each place of the set.
    size_t d_muted = 0;            //!< How many of those have been told to sleep.
    std::vector<float*> d_out;
};

} // namespace

std::unique_ptr<engine> make_converter_engine(converter_description design,
                                              const converter_ports& ports,
                                              const simd::routines& routines)
{
    design.chain = scaled(std::move(design.chain), 1 / full_scale(ports.type));
    return std::make_unique<converter_engine>(design, ports, routines);
}

} // namespace gr::polyfir::kernel
