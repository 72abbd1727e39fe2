// SPDX-License-Identifier: GPL-3.0-or-later
// A polyphase analysis bank: weighted overlap-add, and one transform a hop.
//
// Each sample of a vector belongs to another hop. The transform then needs no shuffle
// between lanes, and leaves each bin's samples in the order of time. It is the tree of
// spectral.inc, from x^bins - 1 down.

constexpr size_t hops_together = width / 2;

//! u[n] = the sum over p of taps[n + p bins] window[n + p bins], for each of the hops.
HWY_NOINLINE void fold_windows(const analysis_job job, const float* in, size_t hops)
{
    const float* windows[hops_together];
    for (size_t h = 0; h < hops_together; ++h)
        windows[h] = in + job.hop * std::min(h, hops - 1);
    for (size_t n = 0; n < 2 * job.bins; n += width) {
        vfloat sums[hops_together];
        POLYFIR_UNROLL
        for (size_t h = 0; h < hops_together; ++h)
            sums[h] = hn::Zero(floats());
        for (size_t at = n; at < 2 * job.bins * job.segments; at += 2 * job.bins) {
            const vfloat taps = load_once(job.taps + at);
            POLYFIR_UNROLL
            for (size_t h = 0; h < hops_together; ++h)
                sums[h] = hn::MulAdd(taps, load(windows[h] + at), sums[h]);
        }
        interleave_rows<2, false>(sums);
        POLYFIR_UNROLL
        for (size_t r = 0; r < hops_together; ++r)
            store(sums[r], job.work + (n / 2 + r) * width);
    }
}

struct phasor {
    HWY_INLINE phasor(const float* roots, size_t node)
        : cos(broadcast<2>(roots + 4 * node)), sin(broadcast<2>(roots + 4 * node + 2))
    {
    }
    //! a + w b and a - w b.
    HWY_INLINE void butterfly(vfloat& a, vfloat& b) const
    {
        const vfloat product = times_phasor(b, cos, sin);
        b = hn::Sub(a, product);
        a = hn::Add(a, product);
    }
    vfloat cos, sin;
};

//! Takes each of \p nodes two levels down.
HWY_NOINLINE void two_levels(const analysis_job job, size_t nodes)
{
    const size_t quarter = job.bins / nodes / 4;
    for (size_t node = 0; node < nodes; ++node) {
        const phasor own(job.roots, node), left(job.roots, 2 * node),
            right(job.roots, 2 * node + 1);
        for (size_t i = 4 * quarter * node, end = i + quarter; i < end; ++i) {
            vfloat x[4];
            POLYFIR_UNROLL
            for (size_t k = 0; k < 4; ++k)
                x[k] = load_once(job.work + (i + k * quarter) * width);
            own.butterfly(x[0], x[2]);
            own.butterfly(x[1], x[3]);
            left.butterfly(x[0], x[1]);
            right.butterfly(x[2], x[3]);
            POLYFIR_UNROLL
            for (size_t k = 0; k < 4; ++k)
                store(x[k], job.work + (i + k * quarter) * width);
        }
    }
}

HWY_INLINE vfloat untangled(const float* work, const real_bin& bin)
{
    const auto term = [&](uint32_t place, const float* weights) HWY_ATTR {
        return times_phasor(load_once(work + place * width),
                            broadcast<2>(weights),
                            broadcast<2>(weights + 2));
    };
    return hn::Add(term(bin.own, bin.weights), term(bin.mirror, bin.weights + 4));
}

void analyze(const analysis_job& given, const float* in, float* out, size_t hops)
{
    const analysis_job job = given; // A copy, which no store can alias.
    for (size_t done = 0; done < hops; done += hops_together) {
        fold_windows(job, in + job.hop * done, hops - done);
        size_t nodes = 1;
        if (hwy::Num0BitsBelowLS1Bit_Nonzero64(job.bins) % 2) { // The first root is 1.
            const size_t half = job.bins / 2 * width;
            for (float* at = job.work; at != job.work + half; at += width) {
                const vfloat a = load_once(at), b = load_once(at + half);
                store(hn::Add(a, b), at);
                store(hn::Sub(a, b), at + half);
            }
            nodes = 2;
        }
        for (; nodes < job.bins; nodes *= 4)
            two_levels(job, nodes);
        for (size_t row = 0; row < job.rows; ++row)
            store(job.real_bins ? untangled(job.work, job.real_bins[job.wanted[row]])
                                : load(job.work + job.wanted[row] * width),
                  out + row * job.pitch + 2 * done);
    }
}
