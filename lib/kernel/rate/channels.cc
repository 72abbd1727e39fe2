// SPDX-License-Identifier: GPL-3.0-or-later
#include "channels.h"
#include "kernel/denormals.h"
#include "kernel/methods/filter_bank.h"
#include "kernel/methods/lockstep.h"
#include "kernel/planner/planner.h"

#include <array>

namespace gr::polyfir::kernel {
namespace {

static_assert(converter_description::max_bins <= simd::bank_job::most_bins);

//! A graph for each channel, and nothing shared.
class separate : public channel_set
{
public:
    separate(const program& chain,
             size_t graphs,
             size_t lanes,
             const simd::routines& routines)
        : d_running(graphs)
    {
        for (size_t c = 0; c < graphs; ++c)
            d_graphs.push_back(kernel::plan(chain, lanes, routines));
        if (graphs)
            plan = d_graphs[0]->plan;
        for (planned_stage& each : plan)
            each.cost *= graphs;
    }

    size_t process(const void* in, size_t count, void* out) override
    {
        size_t produced = 0;
        for (size_t c = 0; c < d_running; ++c)
            produced = d_graphs[c]->process(in, count, channel_of(out, c, 0));
        return produced;
    }

    size_t memory() const override { return d_graphs[0]->memory(); }

    void start_at(uint64_t position) override
    {
        for (const auto& each : d_graphs)
            each->start_at(position);
    }

    void set_clock(const rate_clock& clock) override
    {
        for (const auto& each : d_graphs)
            each->set_clock(clock);
    }

    void tune_input(size_t channel, oscillator to) override
    {
        d_graphs[channel]->tune_input(0, to);
    }

    void tune_output(oscillator to) override { d_graphs[0]->tune_output(to); }

    void run_only(size_t count) override { d_running = count; }

    void take(size_t channel, channel_set& from, size_t its_channel) override
    {
        if (!d_graphs.empty())
            std::swap(d_graphs[channel],
                      static_cast<separate&>(from).d_graphs[its_channel]);
    }

protected:
    //! Where a channel's outputs go, after \p produced complex ones.
    static float* channel_of(void* out, size_t channel, size_t produced)
    {
        float* const first = out ? static_cast<float* const*>(out)[channel] : nullptr;
        return first ? first + 2 * produced : nullptr;
    }

    std::vector<std::unique_ptr<graph>> d_graphs;
    size_t d_running;
};

//! Channels behind one analysis bank, each of which then runs the remaining stages.
class shared : public separate
{
public:
    shared(const converter_description& design,
           const converter_ports& ports,
           size_t channels,
           const bank_plan& how,
           const simd::routines& routines)
        : separate(how.rest, how.lockstep ? 0 : channels, 2, routines),
          d_routines(routines),
          d_bytes(ports.lanes * bytes_of(ports.type)),
          d_tile(how.rest.longest_call),
          d_memory(design.chain.memory()),
          d_bank(std::get<resample_stage>(design.chain.stages[0]),
                 design.bins,
                 ports.type,
                 ports.lanes,
                 channels,
                 routines),
          d_channels(channels)
    {
        d_running = channels;
        while (how.lockstep && d_groups.size() * group_size < channels)
            d_groups.emplace_back(how.rest, routines);
        plan.insert(plan.begin(), how.stages.begin(), how.stages.end());
    }

    size_t process(const void* in, size_t count, void* out) override
    {
        const flush_denormals guard;
        size_t produced = 0;
        for (size_t done = 0, part; done < count; done += part) {
            if (d_bank.position() >= d_next_due)
                apply_due(d_bank.position());
            part = std::min<uint64_t>(
                { count - done, d_tile, d_next_due - d_bank.position() });
            const size_t hops =
                d_bank.process(static_cast<const char*>(in) + d_bytes * done, part);
            size_t made = 0;
            for (size_t first = 0; first < d_running; first += group_size)
                made = d_groups.empty() ? run_graphs(first, hops, part, out, produced)
                                        : run_group(first, hops, out, produced);
            produced += made;
        }
        return produced;
    }

    size_t memory() const override { return d_memory; }

    void start_at(uint64_t position) override
    {
        separate::start_at(position);
        for (lockstep& group : d_groups)
            group.start_at(d_bank.hops_by(position));
        d_bank.start_at(d_start = position);
        apply_due(never);
    }

    //! The bins show the input late, so a retune waits as long.
    void tune_input(size_t index, oscillator to) override
    {
        channel& each = d_channels[index];
        if (d_bank.position() == d_start)
            return d_bank.tune(index, each.in_force = to);
        const uint64_t due = d_bank.position() + d_bank.delay();
        each.waiting = std::min(each.waiting + 1, each.retunes.size());
        each.retunes[each.waiting - 1] = { due, to };
        d_next_due = std::min(d_next_due, due);
    }

    void run_only(size_t count) override
    {
        for (size_t group = round_up(d_running, group_size) / group_size;
             group < d_groups.size() && group * group_size < count;
             ++group)
            d_groups[group].start_at(d_bank.hops_by(d_bank.position()));
        d_bank.run_only(d_running = count);
    }

    void take(size_t index, channel_set& from, size_t its_index) override
    {
        auto& other = static_cast<shared&>(from);
        separate::take(index, from, its_index);
        d_channels[index] = other.d_channels[its_index];
        d_bank.tune(index, d_channels[index].in_force);
        d_next_due = std::min(d_next_due, other.d_next_due);
        if (!d_groups.empty())
            d_groups[index / group_size].copy_past(index % group_size,
                                                   other.d_groups[its_index / group_size],
                                                   its_index % group_size);
    }

private:
    static constexpr size_t group_size = filter_bank::group_size;
    //! Of d_spare's rows: an odd number of cache lines, so that they do not evict each
    //! other.
    static constexpr size_t pitch = 2 * filter_bank::hops_in_tile + widest_vector;
    //! That can wait at once in one channel.
    static constexpr size_t most_retunes = 16;
    static constexpr uint64_t never = UINT64_MAX;

    struct channel {
        struct retune {
            uint64_t due;
            oscillator to;
        };
        oscillator in_force;
        //! If more come within the delay, the newest takes the last one's place.
        std::array<retune, most_retunes> retunes;
        size_t waiting = 0;
    };

    //! Takes up the retunes that are due by input \p now, and finds when the next is.
    void apply_due(uint64_t now)
    {
        d_next_due = never;
        for (size_t c = 0; c < d_channels.size(); ++c) {
            channel& each = d_channels[c];
            while (each.waiting && each.retunes[0].due <= now) {
                d_bank.tune(c, each.in_force = each.retunes[0].to);
                std::copy_n(
                    each.retunes.begin() + 1, --each.waiting, each.retunes.begin());
            }
            if (each.waiting)
                d_next_due = std::min(d_next_due, each.retunes[0].due);
        }
    }

    // These two take the group of channels from \p first on. They write each one's
    // outputs from number \p produced on, and return how many.

    size_t run_group(size_t first, size_t hops, void* out, size_t produced)
    {
        float *samples = d_bank.samples(first / group_size), *spare = d_spare.data();
        std::array<float*, group_size> outputs{};
        for (size_t i = 0; i < group_size && first + i < d_running; ++i)
            outputs[i] = channel_of(out, first + i, produced);
        const size_t made = d_groups[first / group_size].process(samples, spare, hops);
        d_routines.split({ group_size, 2, outputs.data(), made }, samples);
        return made;
    }

    size_t
    run_graphs(size_t first, size_t hops, size_t inputs, void* out, size_t produced)
    {
        std::array<float*, group_size> rows;
        for (size_t i = 0; i < group_size; ++i)
            rows[i] = &d_spare[i * pitch];
        d_routines.split({ group_size, 2, rows.data(), hops },
                         d_bank.samples(first / group_size));
        size_t made = 0;
        for (size_t i = 0; i < group_size && first + i < d_running; ++i)
            made = d_graphs[first + i]->process(
                rows[i], inputs, channel_of(out, first + i, produced));
        return made;
    }

    const simd::routines& d_routines;
    const size_t d_bytes; //!< Of an input sample.
    const size_t d_tile;  //!< In inputs.
    const size_t d_memory;
    filter_bank d_bank;
    uint64_t d_start = 0;
    uint64_t d_next_due = never; //!< No retune is due before this input.
    std::vector<channel> d_channels;
    //! Where they suit, these run the channels, and there is no graph.
    std::vector<lockstep> d_groups;
    buffer<float> d_spare{ group_size * pitch }; //!< A tile of one group.
};

} // namespace

std::unique_ptr<channel_set> make_channels(const converter_description& design,
                                           const converter_ports& ports,
                                           size_t channels,
                                           const simd::routines& routines)
{
    if (const bank_plan how = plan_bank(design, channels, routines);
        how.shares && ports.tunes_input)
        return std::make_unique<shared>(design, ports, channels, how, routines);
    program chain = design.chain;
    chain.input_type = ports.type;
    chain.real_input = ports.lanes < ports.output_lanes;
    if (ports.tunes_output)
        chain = followed_by(chain, tuning_stage{ 0, false });
    chain = behind(tuning_stage{ 0, !ports.tunes_input }, chain);
    return std::make_unique<separate>(chain, channels, ports.output_lanes, routines);
}

} // namespace gr::polyfir::kernel
