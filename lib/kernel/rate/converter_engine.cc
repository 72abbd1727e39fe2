// SPDX-License-Identifier: GPL-3.0-or-later
#include "converter_engine.h"
#include "kernel/description/own_taps.h"
#include "kernel/ring.h"
#include "kernel/simd/rate_routines.h"

#include <utility>

namespace gr::polyfir::kernel {
namespace {

//! Samples that are made floats, or complex, while they are still in the cache. Many
//! channels take more, so that each has enough to do at its low rate.
constexpr size_t tile_for_one = 4096, tile_for_many = 16384;
//! In samples. A channel with a longer memory wakes into a transient.
constexpr size_t most_held = 1 << 22;

class converter_engine : public engine
{
public:
    converter_engine(const converter_description& design,
                     const converter_ports& ports,
                     const simd::routines& routines)
        : d_routines(*routines.rate),
          d_ports(ports),
          d_bytes(ports.lanes * bytes_of(ports.type)),
          d_set(make_set(design, ports.channels, routines)),
          d_waker(ports.may_sleep ? make_set(design, 1, routines) : nullptr),
          d_widens(!ports.shares && ports.lanes < ports.output_lanes),
          d_converts(!reads_as_given()),
          d_tile(!d_widens && !d_converts ? SIZE_MAX
                 : ports.shares           ? tile_for_many
                                          : tile_for_one),
          d_floats(d_converts ? d_tile * ports.lanes : 0),
          d_complex(d_widens ? 2 * d_tile : 0),
          d_clock(design.chain.rate_change),
          d_needed(ports.may_sleep ? std::min(d_set->memory(), most_held) : 0),
          d_past(d_needed * d_bytes, 0),
          d_channels(ports.channels),
          d_out(ports.channels)
    {
        for (size_t c = 0; c < ports.channels; ++c)
            d_running.push_back(d_channels[c].slot = c);
    }

    size_t process(const void* in, size_t count, void* out) override
    {
        if (d_drowsy && d_held >= needed_now())
            stop_the_drowsy();
        const auto* from = static_cast<const char*>(in);
        size_t produced = 0;
        for (size_t done = 0, part; done < count; done += part) {
            part = std::min(count - done, d_tile);
            for (size_t slot = 0; out && slot < d_running.size(); ++slot)
                d_out[slot] = d_channels[d_running[slot]].awake
                                  ? static_cast<float* const*>(out)[d_running[slot]] +
                                        produced * d_ports.output_lanes
                                  : nullptr;
            const size_t made = d_set->process(
                usable(from + done * d_bytes, part), part, out ? d_out.data() : nullptr);
            d_position += part;
            produced += d_running.empty() ? d_clock.outputs(d_position) -
                                                d_clock.outputs(d_position - part)
                                          : made;
        }
        const bool holds = d_drowsy || d_running.size() < d_channels.size();
        d_held = holds ? d_held + count : count ? 0 : d_held;
        if (holds)
            d_past.push(from, count * d_bytes);
        return produced;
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
        each.mixer = to;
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
            awake ? --d_drowsy : ++d_drowsy;
    }

private:
    static constexpr size_t stopped = SIZE_MAX;

    struct channel {
        size_t slot; //!< Its place in the set, or `stopped`.
        bool awake = true;
        oscillator mixer;
    };

    std::unique_ptr<channel_set> make_set(const converter_description& design,
                                          size_t channels,
                                          const simd::routines& routines) const
    {
        return d_ports.shares
                   ? shared_channels(design, channels, d_ports.lanes, routines)
                   : separate_channels(design, channels, d_ports.output_lanes, routines);
    }

    bool reads_as_given() const
    {
        if (d_widens)
            return d_ports.type == sample_type::float32;
        return d_set->read_as(d_ports.type) &&
               (!d_waker || d_waker->read_as(d_ports.type));
    }

    //! A tile of the input, as the sets take it.
    const void* usable(const void* in, size_t count) const
    {
        if (d_converts)
            d_routines.to_floats(d_ports.type,
                                 std::exchange(in, d_floats.data()),
                                 d_floats.data(),
                                 count * d_ports.lanes,
                                 zero_of(d_ports.type));
        if (d_widens)
            d_routines.to_complex(
                static_cast<const float*>(std::exchange(in, d_complex.data())),
                d_complex.data(),
                count);
        return in;
    }

    //! Before the start, all was silence.
    size_t needed_now() const
    {
        return std::min<uint64_t>(d_needed, d_position - d_start);
    }

    //! The last that runs moves into each gap, so that groups of channels stay full.
    void stop_the_drowsy()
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
        d_drowsy = 0;
    }

    void wake(size_t index)
    {
        const size_t count = needed_now();
        d_waker->start_at(d_position - count);
        d_waker->tune_input(0, d_channels[index].mixer);
        for (size_t age = count * d_bytes, part; age > 0; age -= part * d_bytes) {
            part = std::min(d_past.run(age) / d_bytes, d_tile);
            d_waker->process(usable(d_past.at(age), part), part, nullptr);
        }
        d_channels[index].slot = d_running.size();
        d_running.push_back(index);
        d_set->run_only(d_running.size());
        d_set->take(d_channels[index].slot, *d_waker, 0);
    }

    const simd::rate_routines& d_routines;
    const converter_ports d_ports;
    const size_t d_bytes; //!< Of an input sample.
    const std::unique_ptr<channel_set> d_set;
    const std::unique_ptr<channel_set> d_waker; //!< One channel, for catching up.
    const bool d_widens, d_converts;
    const size_t d_tile;
    const buffer<float> d_floats, d_complex;

    rate_clock d_clock;
    uint64_t d_position = 0, d_start = 0;
    const size_t d_needed;
    uint64_t d_held = 0; //!< The latest inputs that have gone into d_past.
    ring<char> d_past;
    std::vector<channel> d_channels;
    std::vector<size_t> d_running; //!< The channel in each place of the set.
    size_t d_drowsy = 0;           //!< How many of those have been told to sleep.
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
