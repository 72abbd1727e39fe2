// SPDX-License-Identifier: GPL-3.0-or-later
// A polyphase analysis filter bank, as weighted overlap-add (R. E. Crochiere). For each
// hop of the input, in the order in which methods/filter_bank.cc calls them:
//
//   presum()     weights a window by the prototype's taps, and adds up its segments. It
//                takes the FFT's first levels too, while those sums are in registers.
//   analyze()    takes the other levels, but for branches that no channel wants.
//   take_bins()  makes each channel's bin, and tunes out the rest of its offset.
//
// The FFT is the tree of convolve.inc, from x^bins - 1 down, but only as far as nodes of
// one vector. So it needs no shuffle between samples. Such a leaf is a polynomial, and a
// bin is its value at one point: only the bins that channels take are ever made. Each
// vector is followed by its like from the later hops, so that one twiddle serves a long
// loop.

HWY_INLINE void sum_and_difference(vfloat& a, vfloat& b)
{
    b = hn::Sub(replace(a, hn::Add(a, b)), b);
}

//! a + scale b and a - scale b.
HWY_INLINE void sum_and_difference(vfloat& a, vfloat& b, vfloat scale)
{
    b = hn::NegMulAdd(b, scale, replace(a, hn::MulAdd(b, scale, a)));
}

//! a + jb and a - jb.
HWY_INLINE void sum_and_difference_by_j(vfloat& a, vfloat& b)
{
    sum_and_difference(a, b = swapped(b), hn::OddEven(splat(1), splat(-1)));
}

struct phasor {
    HWY_INLINE explicit phasor(const float* from)
        : cos(broadcast<2>(from)), sin(broadcast<2>(from + 2))
    {
    }
    HWY_INLINE void turn(vfloat& x) const { x = times_phasor(x, cos, sin); }
    vfloat cos, sin;
};

//! Calls split() on each vector of the first of Ways parts, with its likes from the rest.
template <size_t Ways, class Split>
HWY_INLINE void in_parts(float* at, size_t floats, Split split)
{
    const size_t part = floats / Ways;
    for (const float* const end = at + part; at != end; at += width) {
        vfloat x[Ways];
        load_all(x, at, part);
        split(x);
        store_all(x, at, part);
    }
}

//! The first three levels, or two. Their twiddles are 1, j and (+-1 + j) / sqrt(2).
template <size_t Ways>
HWY_INLINE void split_top(vfloat* x)
{
    constexpr size_t half = Ways / 2, quarter = Ways / 4;
    POLYFIR_UNROLL
    for (size_t k = 0; k < half; ++k)
        sum_and_difference(x[k], x[k + half]);
    POLYFIR_UNROLL
    for (size_t k = 0; k < quarter; ++k) {
        sum_and_difference(x[k], x[k + quarter]);
        sum_and_difference_by_j(x[k + half], x[k + half + quarter]);
    }
    if constexpr (Ways == 8) {
        const vfloat signs = hn::OddEven(splat(1), splat(-1));
        const vfloat cos_45 = splat(0.70710678f);
        sum_and_difference(x[0], x[1]);
        sum_and_difference_by_j(x[2], x[3]);
        sum_and_difference(x[4], x[5] = hn::MulAdd(swapped(x[5]), signs, x[5]), cos_45);
        sum_and_difference(x[6], x[7] = hn::MulSub(swapped(x[7]), signs, x[7]), cos_45);
    }
}

template <size_t Ways>
HWY_NOINLINE void top_levels(float* at, size_t floats)
{
    in_parts<Ways>(at, floats, [](vfloat* x) HWY_ATTR { split_top<Ways>(x); });
}

HWY_INLINE void store_interleaved(vfloat re, vfloat im, float* to, size_t row)
{
    zip_pair<1, false>(re, im);
    store(re, to);
    store(im, to + row);
}

//! Of a real polynomial, nodes 0 and 1 are real too, and node 3 is the conjugate of
//! node 2. So a level takes a vector of each quarter to a real node 0 of half the size,
//! and a complex node 2 of a quarter.
HWY_INLINE void
split_real(const vfloat* x, float* real, size_t quarter, float* complex, size_t row)
{
    store(hn::Add(x[0], x[2]), real);
    store(hn::Add(x[1], x[3]), real + quarter);
    store_interleaved(hn::Sub(x[0], x[2]), hn::Sub(x[1], x[3]), complex, row);
}

//! Into how many a window of so many floats is split by presum().
constexpr size_t first_ways(size_t lanes, size_t period)
{
    const bool odd_levels = hwy::FloorLog2(period / width) % 2;
    // With few registers, eight ways share no taps between hops, as long windows need to.
    const bool room = many_registers || period <= 32 * width;
    return period <= 2 * width ? 1 : lanes == 2 && odd_levels && room ? 8 : 4;
}

//! u[n] = the sum over p of taps[n + p bins] window[n + p bins], for Hops of the windows
//! from number \p first on; and the first levels of their FFTs.
template <size_t Lanes, size_t Period, size_t Hops>
HWY_NOINLINE void presum_windows(float* work, const presum_job& job, size_t first)
{
    constexpr size_t ways = first_ways(Lanes, Period), part = Period / ways;
    // Copies, which no store can alias.
    const size_t newest = Period * (job.segments - 1), in_pitch = job.in_pitch;
    const size_t padding = newest ? job.padding : Period,
                 out_pitch = job.hop_step * width;
    const size_t row = job.all_hops * width, apart = part * job.all_hops;
    const float* const taps = job.taps;
    const float* const window = job.window + first * in_pitch;
    work += job.first_hop * width + first * out_pitch;
    float* out = work + (Lanes == 1) * 2 * Period * job.all_hops;
    float* complex = work + 4 * apart;
    for (size_t n = 0; n < part; n += width, out += row, complex += 2 * row) {
        vfloat sums[Hops][ways];
        const auto add = [&](size_t k, size_t at, auto begins) HWY_ATTR {
            const vfloat tap = load_once(taps + at + k * part);
            POLYFIR_UNROLL
            for (size_t h = 0; h < Hops; ++h) {
                const vfloat x = load(window + h * in_pitch + at + k * part);
                sums[h][k] = begins ? hn::Mul(tap, x) : hn::MulAdd(tap, x, sums[h][k]);
            }
        };
        POLYFIR_UNROLL
        for (size_t k = 0; k < ways; ++k)
            add(k, n + newest, std::true_type());
        for (size_t at = n + Period; at < newest; at += Period) {
            POLYFIR_UNROLL
            for (size_t k = 0; k < ways; ++k)
                add(k, at, std::false_type());
        }
        POLYFIR_UNROLL
        for (size_t i = 1; i <= ways; ++i) { // The oldest period may be padding in part.
            const size_t k = ways - i;
            if (n + k * part + width <= padding)
                break;
            add(k, n, std::false_type());
        }
        POLYFIR_UNROLL
        for (size_t h = 0; h < Hops; ++h) {
            if constexpr (Lanes == 1 && ways == 4) {
                split_real(
                    sums[h], out + h * out_pitch, apart, complex + h * out_pitch, row);
                continue;
            }
            split_top<ways>(sums[h]);
            store_all(sums[h], out + h * out_pitch, apart);
        }
    }
}

template <size_t Lanes>
void presum_as(const bank_job& bank, const presum_job& job)
{
    constexpr size_t least = hwy::FloorLog2(bank_job::fewest_bins),
                     most = hwy::FloorLog2(bank_job::most_bins);
    with_constant<most + 1, least>(
        hwy::Num0BitsBelowLS1Bit_Nonzero64(bank.bins), [&](auto levels) {
            constexpr size_t period = Lanes << levels;
            constexpr size_t together = (many_registers ? 16 : 8) /
                                        std::max<size_t>(first_ways(Lanes, period), 4);
            in_blocks_of<together, 1>(job.hops, 1, [&](auto hops, size_t first) {
                presum_windows<Lanes, period, hops>(bank.work, job, first);
            });
        });
}

void presum(const bank_job& bank, const presum_job& job)
{
    (bank.lanes == 1 ? presum_as<1> : presum_as<2>)(bank, job);
}

HWY_NOINLINE void one_level(const float (&own)[2][4], float* at, size_t floats)
{
    const phasor w(own[0]);
    in_parts<2>(at, floats, [&](vfloat* x) HWY_ATTR {
        w.turn(x[1]);
        sum_and_difference(x[0], x[1]);
    });
}

//! If a node's twiddle is t^2, its children's are t and jt.
HWY_NOINLINE void
two_levels(const float (&own)[2][4], const float (&child)[2][4], float* at, size_t floats)
{
    const phasor t(child[0]), square(own[0]), cube(child[1]);
    in_parts<4>(at, floats, [&](vfloat* x) HWY_ATTR {
        t.turn(x[1]);
        square.turn(x[2]);
        cube.turn(x[3]);
        sum_and_difference(x[0], x[2]);
        sum_and_difference(x[1], x[3]);
        sum_and_difference(x[0], x[1]);
        sum_and_difference_by_j(x[2], x[3]);
    });
}

HWY_INLINE bool is_wanted(const bank_job& job, size_t node, size_t leaves)
{
    return job.wanted_before[node * leaves] != job.wanted_before[(node + 1) * leaves];
}

//! Takes a node down to its \p leaves, but for branches that no channel wants.
void descend(const bank_job& job, size_t node, size_t leaves, size_t hops)
{
    if (!is_wanted(job, node, leaves))
        return;
    const size_t floats = leaves * hops * width;
    float* const at = job.work + node * floats;
    const bool odd_levels = hwy::Num0BitsBelowLS1Bit_Nonzero64(leaves) % 2;
    const bool top = node == 0 && leaves > 2;
    const size_t ways = !odd_levels ? 4 : top ? 8 : 2;
    if (top)
        (odd_levels ? top_levels<8> : top_levels<4>)(at, floats);
    else if (odd_levels)
        one_level(job.twiddles[node], at, floats);
    else
        two_levels(job.twiddles[node], job.twiddles[2 * node], at, floats);
    for (size_t k = 0; leaves > ways && k < ways; ++k)
        descend(job, node * ways + k, leaves / ways, hops);
}

//! presum() has made the first of these splits.
HWY_NOINLINE void descend_real(const bank_job& job, size_t hops)
{
    float* const real = job.work + 2 * job.bins * hops;
    const size_t row = hops * width, all = job.bins / width;
    size_t vectors = all;
    for (; vectors > 2; vectors /= 2) {
        const size_t quarter = vectors / 4 * row;
        float* to = job.work + vectors * row;
        for (float* at = real; vectors < all && at != real + quarter; to += row)
            for (const float* const end = at + row; at != end; at += width, to += width) {
                vfloat x[4];
                load_all(x, at, quarter);
                split_real(x, at, quarter, to, row);
            }
        descend(job, 2, vectors / 2, hops);
    }
    for (size_t v = 0; v < vectors && is_wanted(job, 0, 2 * vectors); ++v)
        for (size_t at = v * row; at < (v + 1) * row; at += width)
            store_interleaved(
                load(real + at), hn::Zero(floats()), job.work + v * row + at, row);
    descend(job, 0, 2 * vectors, hops);
}

void analyze(const bank_job& job, size_t hops)
{
    if (job.lanes == 1)
        return descend_real(job, hops);
    const size_t ways = first_ways(2, 2 * job.bins), leaves = 2 * job.bins / width / ways;
    for (size_t node = 0; leaves > 1 && node < ways; ++node)
        descend(job, node, leaves, hops);
}

void take_bins(const bins_job& job, const float* work, float* out, size_t hops)
{
    constexpr size_t together = width / 2;
    for (size_t first = 0; first < job.channels; first += together) {
        const float* leaves[together];
        vfloat cos[together], sin[together];
        POLYFIR_UNROLL
        for (size_t c = 0; c < together; ++c) {
            leaves[c] = work + job.leaves[first + c] * hops * width;
            const float* const weights = job.weights + 2 * (first + c) * width;
            const vfloat own_cos = load_once(weights),
                         own_sin = load_once(weights + width);
            const phasor base(job.bases + 4 * (first + c));
            cos[c] = hn::NegMulAdd(own_sin, base.sin, hn::Mul(own_cos, base.cos));
            sin[c] = hn::MulAdd(own_cos, base.sin, hn::Mul(own_sin, base.cos));
        }
        const float* step = job.steps + 2 * first;
        float* to = out + 2 * first;
        for (size_t at = 0; at < hops * width;
             at += width, step += 2 * widest_vector, to += widest_vector) {
            vfloat terms[together];
            POLYFIR_UNROLL
            for (size_t c = 0; c < together; ++c)
                terms[c] = times_phasor(load_once(leaves[c] + at), cos[c], sin[c]);
            const vfloat bins = transposing_sum<2>(terms);
            store(times_phasor(bins, load(step), load(step + widest_vector)), to);
        }
    }
}
