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
        for (size_t at = n < job.first ? n + 2 * job.bins : n;
             at < 2 * job.bins * job.segments;
             at += 2 * job.bins) {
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

HWY_INLINE void sum_and_difference(vfloat& a, vfloat& b)
{
    b = hn::Sub(replace(a, hn::Add(a, b)), b);
}

struct phasor {
    HWY_INLINE phasor(const float* roots, size_t node)
        : cos(broadcast<2>(roots + 4 * node)), sin(broadcast<2>(roots + 4 * node + 2))
    {
    }
    //! a + w b and a - w b.
    HWY_INLINE void butterfly(vfloat& a, vfloat& b) const
    {
        sum_and_difference(a, b = times_phasor(b, cos, sin));
    }
    //! One of those, with the same bits.
    HWY_INLINE vfloat half_butterfly(vfloat a, vfloat b, bool second) const
    {
        static constexpr float signs[] = { 1, -1 };
        return hn::MulAdd(times_phasor(b, cos, sin), splat(signs[second]), a);
    }
    vfloat cos, sin;
};

//! The first three levels, or two. Their roots are 1, j and (+-1 + j) / sqrt(2).
template <size_t Ways>
HWY_NOINLINE void top_levels(const analysis_job job)
{
    const size_t part = job.bins / Ways * width;
    const phasor eighth(job.roots, 2), three_eighths(job.roots, 3);
    for (float* at = job.work; at != job.work + part; at += width) {
        vfloat x[Ways];
        POLYFIR_UNROLL
        for (size_t k = 0; k < Ways; ++k)
            x[k] = load_once(at + k * part);
        constexpr size_t half = Ways / 2, quarter = Ways / 4;
        POLYFIR_UNROLL
        for (size_t k = 0; k < half; ++k)
            sum_and_difference(x[k], x[k + half]);
        POLYFIR_UNROLL
        for (size_t k = 0; k < quarter; ++k) {
            sum_and_difference(x[k], x[k + quarter]);
            vfloat& last = x[k + half + quarter];
            sum_and_difference(x[k + half], last = times_j(last));
        }
        if constexpr (Ways == 8) {
            sum_and_difference(x[0], x[1]);
            sum_and_difference(x[2], x[3] = times_j(x[3]));
            eighth.butterfly(x[4], x[5]);
            three_eighths.butterfly(x[6], x[7]);
        }
        POLYFIR_UNROLL
        for (size_t k = 0; k < Ways; ++k)
            store(x[k], at + k * part);
    }
}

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

//! A bin of the transform. If that is Pruned of its last two levels, this takes only the
//! branch that leads to the bin, after J. D. Markel.
template <bool Pruned>
HWY_INLINE vfloat bin_at(const analysis_job& job, size_t place)
{
    if constexpr (!Pruned)
        return load_once(job.work + place * width);
    const float* const x = job.work + place / 4 * 4 * width;
    const phasor own(job.roots, place / 4), child(job.roots, place / 2);
    const auto half = [&](size_t k) HWY_ATTR {
        return own.half_butterfly(
            load(x + k * width), load_once(x + (k + 2) * width), place & 2);
    };
    return child.half_butterfly(half(0), half(1), place & 1);
}

template <bool Pruned>
HWY_INLINE vfloat untangled(const analysis_job& job, const real_bin& bin)
{
    const auto term = [&](uint32_t place, const float* weights) HWY_ATTR {
        return times_phasor(
            bin_at<Pruned>(job, place), broadcast<2>(weights), broadcast<2>(weights + 2));
    };
    return hn::Add(term(bin.own, bin.weights), term(bin.mirror, bin.weights + 4));
}

template <bool Pruned>
HWY_NOINLINE void write_rows(const analysis_job job, float* out)
{
    for (size_t row = 0; row < job.rows; ++row)
        store(job.real_bins ? untangled<Pruned>(job, job.real_bins[job.wanted[row]])
                            : bin_at<Pruned>(job, job.wanted[row]),
              out + row * job.pitch);
}

void analyze(const analysis_job& job, const float* in, float* out, size_t hops)
{
    const bool odd_levels = hwy::Num0BitsBelowLS1Bit_Nonzero64(job.bins) % 2;
    const size_t top = odd_levels ? 8 : 4;
    // A pruned bin takes three products and no store, where all four of its node take
    // four.
    const size_t bins_read = job.rows * (job.real_bins ? 2 : 1);
    const bool pruned = job.bins > top && 2 * bins_read <= job.bins;
    for (size_t done = 0; done < hops; done += hops_together) {
        fold_windows(job, in + job.hop * done, hops - done);
        odd_levels ? top_levels<8>(job) : top_levels<4>(job);
        for (size_t nodes = top; nodes < (pruned ? job.bins / 4 : job.bins); nodes *= 4)
            two_levels(job, nodes);
        (pruned ? write_rows<true> : write_rows<false>)(job, out + 2 * done);
    }
}
