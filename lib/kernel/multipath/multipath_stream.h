// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "branches.h"
#include "kernel/graph/graph.h"
#include "kernel/live/mailbox.h"

#include <mutex>
#include <variant>

namespace gr::polyfir::kernel {

//! For each path, its rows in order; or none, for one that follows no profile.
using path_profile = std::vector<std::vector<path_row>>;

//! The kernel of a channel of many paths. The setters are safe from any thread, and take
//! effect at the next sample processed; the rest belongs to the thread that streams.
class multipath_stream
{
public:
    struct progress {
        bool retuned; //!< Whether a new design made these outputs.
        bool held;    //!< Whether any delay was held at a limit.
    };

    multipath_stream(const description& design,
                     channel_setup setup,
                     const std::vector<path_command>& paths,
                     const simd::routines& routines = simd::chosen());

    void set_design(const description& design);
    //! For the next sample, so with no offset or time. Throws std::invalid_argument if it
    //! is out of range.
    void post(const path_command& command);
    void set_profile(path_profile rows);
    //! Of the latest design accepted.
    double latency() const { return d_latency; }
    std::string explain() const;
    double samp_rate() const { return d_first_clock.rate; }

    //! Takes up what the setters have sent. process() does so too.
    void collect();
    //! As post(), at exactly the next sample.
    void apply(const path_command& command);
    void set_time(timestamp time);
    //! From silence, sample 0 and the first start time. Commands that were waiting go.
    void restart();
    uint64_t position() const { return d_position; }
    size_t latency_in_force() const { return d_branches->value->latency(); }
    //! If a profile is about to begin, far from the stream's time: both times, as text.
    std::optional<std::string> missed_profile() const;

    progress process(const float* in, size_t samples, float* out);

private:
    using order = std::variant<path_command, path_profile>;

    void check(const path_command& command) const;
    void send(order next);
    void obey(const path_command& command);
    void plan_fixed_filter(const branches& design);
    void note_plan(const branches& design);
    //! Runs the input's past through the branches, which take over from any fixed filter.
    void fill_branches();

    const simd::routines& d_routines;
    channel_setup d_channel;
    const sample_clock d_first_clock;
    std::vector<path> d_paths;
    std::atomic<double> d_latency;
    mutable std::mutex d_setters;
    std::vector<planned_stage> d_plan, d_fixed_plan;
    std::atomic<size_t> d_orders_waiting{ 0 };
    mailbox<order> d_orders;
    mailbox<order>::handle d_profile;
    mailbox<std::unique_ptr<branches>> d_designs;
    mailbox<std::unique_ptr<branches>>::handle d_branches;
    timed_queue<path_command> d_waiting;

    //! Still paths add up to one filter. If that is cheaper, it runs until the first
    //! change.
    std::unique_ptr<graph> d_fixed;
    std::atomic<bool> d_is_fixed{ false };
    bool d_retuned = false;
    uint64_t d_position = 0, d_profile_set_at = 0;
    ring<float> d_input;
    buffer<float> d_sum{ 2 * branches::tile + vector_pair };
};

} // namespace gr::polyfir::kernel
