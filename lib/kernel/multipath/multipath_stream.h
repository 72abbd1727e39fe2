// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "branches.h"
#include "kernel/delay/steering.h"
#include "kernel/graph/graph.h"

namespace gr::polyfir::kernel {

//! For each path, its rows in order; or none, for one that follows no profile.
using path_profile = std::vector<std::vector<path_row>>;

//! The kernel of a channel of many paths. The setters are safe from any thread, and take
//! effect at the next sample processed; the rest belongs to the thread that streams.
class multipath_stream
{
public:
    multipath_stream(const description& design,
                     channel_setup setup,
                     const std::vector<path_command>& paths,
                     const simd::routines& routines = simd::chosen());

    void set_design(const description& design) { d_branches.offer(build(design)); }
    //! For the next sample, so with no offset or time. Throws std::invalid_argument if it
    //! is out of range.
    void post(const path_command& command);
    void set_profile(path_profile rows);
    //! Of the latest design accepted.
    double latency() const { return d_branches.latest().latency; }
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
    size_t latency_in_force() const { return d_branches->latency(); }
    //! If a profile is about to begin, far from the stream's time: both times, as text.
    std::optional<std::string> missed_profile() const;

    delay_progress process(const float* in, size_t samples, float* out);

private:
    std::unique_ptr<branches> build(const description& design) const;
    void check(const path_command& command) const;
    void obey(const path_command& command);
    void obey(const path_profile& rows);
    void plan_fixed_filter();
    //! Runs the input's past through the branches, which take over from any fixed filter.
    void fill_branches();

    const simd::routines& d_routines;
    channel_setup d_channel;
    const sample_clock d_first_clock;
    const size_t d_count; //!< Of the paths.
    std::vector<path> d_paths;
    live_design<branches> d_branches;
    order_queue<path_profile, path_command> d_orders;
    timed_queue<path_command> d_waiting;

    //! Still paths add up to one filter. If that is cheaper, it runs until a change.
    std::unique_ptr<graph> d_fixed;
    std::atomic<bool> d_is_fixed{ false };
    bool d_retuned = false;
    uint64_t d_position = 0, d_profile_set_at = 0;
    ring<float> d_input;
    buffer<float> d_sum{ 2 * branches::tile + vector_pair };
};

} // namespace gr::polyfir::kernel
