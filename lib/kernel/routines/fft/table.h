// SPDX-License-Identifier: GPL-3.0-or-later
// The routines that are FFTs: fast convolution, and the analysis filter bank.
#pragma once

#include "kernel/buffer.h"

#include <cstdint>

namespace gr::polyfir::kernel::simd {

//! Of a node of the FFT's tree: its twiddle factor and the cube of that, each as a real
//! and an imaginary part.
struct twiddle {
    float factor[2];
    float cube[2];
};
//! Nodes of one vector that go through the last levels together, to hide their latency.
constexpr size_t fft_group = 4;

//! One step of overlap-save, on a window of two halves. A spectrum has as many floats,
//! kept as a vector of real parts and then one of imaginary parts, in the FFT's own
//! order.
struct convolve_job {
    //! In half a window: 1 or 1.5 times a power of two, of eight vectors or more.
    size_t floats;
    size_t lanes; //!< 1, 2 or 4.
    //! Whether the window is one block of complex samples, for complex taps. The FFT then
    //! has one lane.
    bool complex_taps;
    size_t terms; //!< Spectra that are each multiplied by a response, and added.
    const twiddle* twiddles; //!< Down to nodes of two vectors.
    // These two hold numbers that a sample's lanes share: see load_shared().
    const float* lane_twiddles; //!< For each group, those of each level below.
    const float* responses;     //!< For each group, that part of each term's response.
    //! For one term, both ways: whether the responses hold the tree's last level too. A
    //! pair of vectors then has (s, p, q), and (a, b) becomes (s a + p b, q a + s b).
    bool joined;
    float* const* spectra; //!< The first is the window's.
    float* work;           //!< One spectrum. It may be the first, if that is not kept.

    const float* in = nullptr; //!< The window; or null, if its spectrum has been made.
    size_t length = 0; //!< The window is 0 from here on, and no later output is written.
    size_t skip = 0;   //!< The outputs that have wrapped around: whole vectors.
    float* out = nullptr; //!< For the outputs after those. Null makes only the spectrum.
    const float* upcoming = nullptr; //!< Input to fetch into the cache meanwhile.
};

//! Several windows of a filter bank's input. Each is weighted by the prototype's taps,
//! and cut into segments of `bins` samples, which are added: the *presum*.
struct presum_job {
    size_t segments;
    size_t padding; //!< Floats of the first that have no taps.
    const float* taps;
    const float* window; //!< The first.
    size_t in_pitch;
    //! They are so many of `all_hops`, from `first_hop` on and `hop_step` apart.
    size_t hops, all_hops, first_hop, hop_step;
};

//! An FFT of each of several presums. It stops at *leaves* of one vector each, which hold
//! as many bins as a vector has samples.
struct bank_job {
    static constexpr size_t fewest_bins = 16, most_bins = 4096;

    size_t lanes; //!< Of the input.
    size_t bins;  //!< A power of two.
    //! For each node, its twiddle factor and the cube of that, each as re, re, -im, im.
    const float (*twiddles)[2][4];
    //! For each leaf and the end, how many of the leaves before it are wanted.
    const uint32_t* wanted_before;
    //! For each leaf, a vector for each hop. Complex input lies there too, and real input
    //! after it.
    float* work;
};

//! Complex channels that lie side by side, and fill the widest vector.
constexpr size_t channels_together = widest_vector / 2;

//! Each of those channels takes its bin from a leaf, and tunes it. Phasors are a vector
//! of (re, re) and then one of (-im, im).
struct bins_job {
    size_t channels;
    const uint32_t* leaves;
    const float* weights; //!< For each channel, the phasors of the samples in its leaf.
    const float* bases;   //!< For each channel, one more for them all: re, re, -im, im.
    const float* steps;   //!< For each hop, the phasors of all the channels.
};

struct fft_routines {
    void (*convolve)(const convolve_job&);
    //! Whether some \p span floats in a row, of two vectors or more, may all be smaller
    //! than \p share of the largest of \p count floats. A NaN is larger than all.
    bool (*has_quiet_span)(const float* in, size_t count, size_t span, float share);

    //! This takes the FFT's first levels too, and the next does the rest.
    void (*presum)(const bank_job&, const presum_job&);
    void (*analyze)(const bank_job&, size_t hops);
    //! From the \p work of as many hops, to samples that fill the widest vector.
    void (*take_bins)(const bins_job&, const float* work, float* out, size_t hops);
};

} // namespace gr::polyfir::kernel::simd
