// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/description/program.h"
#include "kernel/oscillator.h"
#include "kernel/parts/sliding_window.h"

namespace gr::polyfir::kernel {

//! The first stage that channels share: an oversampled analysis filter bank. Every *hop*
//! of inputs it makes the DFT bin nearest to each channel's centre, and tunes out the
//! rest of the channel's offset at that low rate. routines/fft/filter_bank.inc has the
//! arithmetic.
//!
//! The bin at w is the sum over i of h[i] x[j hop - i] e^(jw(i + 1)). That is the input
//! at j hop - delay, filtered around w, and turned by w (delay + 1), where h has the
//! delay. A channel takes both out again.
//!
//! Loads take half as long where they are aligned. So if the taps begin with zeros, a
//! window leaves off its newest samples so as to end on a whole vector of the stream. How
//! many repeats after a few hops. Each of those *alignments* has its own table of taps,
//! and its bins are turned back by w for each sample left off.
class filter_bank
{
public:
    //! Channels in a group, whose samples lie side by side.
    static constexpr size_t group_size = simd::channels_together;
    //! Enough that each channel's later stages fill their blocks, and few enough that a
    //! group's tile, 256 * 8 samples of 8 bytes, takes half of the L1 cache.
    static constexpr size_t hops_in_tile = 256;

    filter_bank(const resample_stage& prototype,
                size_t bins,
                sample_type type,
                size_t lanes,
                size_t channels,
                const simd::routines& routines);

    //! In inputs.
    size_t delay() const { return d_delay; }
    uint64_t position() const { return d_window.position(); }
    uint64_t hops_by(uint64_t input) const
    {
        return ratio{ 1, int64_t(d_hop) }.of(input);
    }

    //! From silence, with \p position inputs gone by.
    void start_at(uint64_t position) { d_window.start_at(position); }
    //! From the next hop on. \p to is at the input's rate.
    void tune(size_t channel, oscillator to);
    void run_only(size_t channels);

    //! Takes up to a tile's inputs, and returns how many hops they made.
    size_t process(const void* in, size_t count);
    //! A group's samples of those hops. The caller may overwrite them.
    float* samples(size_t group) const { return d_groups[group].samples.data(); }

private:
    static constexpr size_t stretch = 64; //!< Of a channel's oscillator, in hops.

    struct tuner {
        nco<stretch> at_hops;
        bool conjugate; //!< Whether its leaf is that of the mirrored bin.
    };

    //! The tables of simd::bins_job.
    struct group {
        uint32_t leaves[group_size] = {};
        float bases[4 * group_size] = {};
        buffer<float> weights{ 2 * group_size * widest_vector };
        buffer<float> steps{ 2 * widest_vector * stretch };
        buffer<float> samples{ hops_in_tile * widest_vector + vector_pair };
    };

    size_t left_off(size_t alignment) const
    {
        return (alignment * d_hop + 1) & (d_grid - 1);
    }
    void take_bin(size_t channel, size_t bin);
    //! Sets a channel's base for d_stretch.
    void set_base(size_t channel);
    void count_wanted();
    void run_hops(const float* window, uint64_t hop, size_t done, size_t hops);

    const simd::routines& d_routines;
    const sample_type d_type;
    const size_t d_hop;
    const size_t d_delay;
    const size_t d_leaves;
    const size_t d_grid; //!< Windows end at multiples of so many samples.
    const size_t d_alignments;
    const size_t d_length, d_padding; //!< Of a window, in samples.
    const buffer<float> d_taps, d_work;
    const buffer<float[2][4]> d_twiddles;
    std::vector<uint32_t> d_wanted_before;
    const simd::bank_job d_job;
    sliding_window d_window;
    std::vector<tuner> d_tuners;
    std::vector<group> d_groups;
    size_t d_running;
    uint64_t d_stretch = 0; //!< The one whose bases the running channels hold.
    bool d_wanted_is_stale = true;
};

} // namespace gr::polyfir::kernel
