// SPDX-License-Identifier: GPL-3.0-or-later
// Overlap-save convolution, with an FFT that is never put in order.
//
// Two real blocks, as a polynomial modulo x^2n + 1, are one complex block modulo x^n - j.
// That is node 2 of a tree. With real taps, I and Q are each such a stream, and stay side
// by side in every vector.
//
// Node i splits a block modulo x^2m - w^2 into its remainders modulo x^m - w and x^m + w,
// nodes 2i and 2i + 1, so one twiddle factor w serves a whole node. The tree is walked
// depth first, and each small subtree goes down, through the filter and back up while it
// is in the cache. A general FFT library would spend most of its time ordering and
// storing what is kept here.

struct vcomplex {
    // Written out, since implicit constructors are not compiled for the instruction set.
    HWY_INLINE vcomplex() {}
    HWY_INLINE vcomplex(vfloat re, vfloat im) : re(re), im(im) {}

    vfloat re, im;
};
constexpr size_t complex_pitch = 2 * width;
constexpr size_t most_ways = many_registers ? 8 : 4;
//! Vectors in a node whose levels are then done one after another.
constexpr size_t subtree_vectors = 128;

HWY_INLINE vcomplex load_complex(const float* from)
{
    return { load_once(from), load_once(from + width) };
}

template <size_t Count>
HWY_INLINE void
load_complex(vcomplex (&x)[Count], const float* from, size_t pitch = complex_pitch)
{
    POLYFIR_UNROLL
    for (size_t k = 0; k < Count; ++k)
        x[k] = load_complex(from + k * pitch);
}

template <size_t Count>
HWY_INLINE void
store_complex(const vcomplex (&x)[Count], float* to, size_t pitch = complex_pitch)
{
    POLYFIR_UNROLL
    for (size_t k = 0; k < Count; ++k) {
        store(x[k].re, to + k * pitch);
        store(x[k].im, to + k * pitch + width);
    }
}

HWY_INLINE vcomplex splat_complex(const float (&value)[2])
{
    return { splat(value[0]), splat(value[1]) };
}

//! Numbers that every lane of a sample shares. With two lanes or more, the even floats
//! hold the real parts and the odd floats the imaginary ones.
template <size_t Lanes>
HWY_INLINE vcomplex load_shared(const float* from)
{
    if constexpr (Lanes == 1)
        return load_complex(from);
#if POLYFIR_GNU_EXTENSIONS && HWY_TARGET == HWY_AVX2
    // From memory these need no shuffle, if the compiler is kept from sharing the load.
    const float* again = from;
    asm("" : "+r"(again));
    return { { _mm256_moveldup_ps(load(from).raw) },
             { _mm256_movehdup_ps(load(again).raw) } };
#else
    const vfloat both = load_once(from);
    return { hn::DupEven(both), hn::DupOdd(both) };
#endif
}
template <size_t Lanes>
constexpr size_t shared_pitch = Lanes == 1 ? complex_pitch : width;

HWY_INLINE void sum_and_difference(vcomplex& a, vcomplex& b)
{
    const vcomplex sum{ hn::Add(a.re, b.re), hn::Add(a.im, b.im) };
    b = { hn::Sub(a.re, b.re), hn::Sub(a.im, b.im) };
    a = sum;
}

HWY_INLINE vcomplex times(vcomplex a, vcomplex b)
{
    return { hn::NegMulAdd(a.im, b.im, hn::Mul(a.re, b.re)),
             hn::MulAdd(a.im, b.re, hn::Mul(a.re, b.im)) };
}

HWY_INLINE vcomplex plus_product(vcomplex sum, vcomplex a, vcomplex b)
{
    return { hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum.re)),
             hn::MulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, sum.im)) };
}

HWY_INLINE vcomplex times_conjugate(vcomplex a, vcomplex b)
{
    return { hn::MulAdd(a.im, b.im, hn::Mul(a.re, b.re)),
             hn::NegMulAdd(a.re, b.im, hn::Mul(a.im, b.re)) };
}

template <bool Back>
HWY_INLINE void butterfly(vcomplex& a, vcomplex& b, vcomplex w)
{
    if constexpr (!Back)
        b = times(b, w);
    sum_and_difference(a, b);
    if constexpr (Back)
        b = times_conjugate(b, w);
}

//! Two levels with three products. If a node's twiddle is t^2, its children's are t and
//! jt. \p powers are t, t^2 and t^3.
template <bool Back>
HWY_INLINE void radix_4(vcomplex* x, const vcomplex (&powers)[3])
{
    if constexpr (!Back) {
        POLYFIR_UNROLL
        for (size_t k = 1; k < 4; ++k)
            x[k] = times(x[k], powers[k - 1]);
        sum_and_difference(x[0], x[2]);
        sum_and_difference(x[1], x[3]);
    }
    sum_and_difference(x[0], x[1]);
    const vcomplex a = x[2], b = x[3];
    if constexpr (!Back) { // a + jb and a - jb
        x[2] = { hn::Sub(a.re, b.im), hn::Add(a.im, b.re) };
        x[3] = { hn::Add(a.re, b.im), hn::Sub(a.im, b.re) };
    } else { // a + b and (a - b) / j
        x[2] = { hn::Add(a.re, b.re), hn::Add(a.im, b.im) };
        x[3] = { hn::Sub(a.im, b.im), hn::Sub(b.re, a.re) };
        sum_and_difference(x[0], x[2]);
        sum_and_difference(x[1], x[3]);
        POLYFIR_UNROLL
        for (size_t k = 1; k < 4; ++k)
            x[k] = times_conjugate(x[k], powers[k - 1]);
    }
}

//! The twiddles that split a node in 2, 4 or 8: in halves if need be, and then in
//! quarters.
template <size_t Ways>
struct node_twiddles {
    static constexpr bool halves = Ways != 4;

    HWY_INLINE node_twiddles(const twiddle* twiddles, size_t node)
        : own(splat_complex(twiddles[node].factor))
    {
        POLYFIR_UNROLL
        for (size_t k = 0; k < Ways / 4; ++k) {
            const size_t parent = Ways / 4 * node + k;
            powers[k][0] = splat_complex(twiddles[2 * parent].factor);
            powers[k][1] = splat_complex(twiddles[parent].factor);
            powers[k][2] = splat_complex(twiddles[2 * parent].cube);
        }
    }

    //! Splits one vector of each part of the node, or joins them again.
    template <bool Back>
    HWY_INLINE void apply(vcomplex (&x)[Ways]) const
    {
        POLYFIR_UNROLL
        for (size_t k = 0; k < (halves && !Back) * Ways / 2; ++k)
            butterfly<Back>(x[k], x[k + Ways / 2], own);
        POLYFIR_UNROLL
        for (size_t k = 0; k < Ways / 4; ++k)
            radix_4<Back>(x + 4 * k, powers[k]);
        POLYFIR_UNROLL
        for (size_t k = 0; k < (halves && Back) * Ways / 2; ++k)
            butterfly<Back>(x[k], x[k + Ways / 2], own);
    }

    vcomplex own;
    vcomplex powers[2][3];
};

//! Only the root of a tree splits in three. With t^3 = j and u^3 = 1, its children are
//! the remainders modulo x^m - t u^k, and are numbered from 6.
template <>
struct node_twiddles<3> {
    HWY_INLINE node_twiddles(const twiddle*, size_t)
        : half(splat(0.5f)), sin_60(splat(0.8660254038f))
    {
    }

    template <bool Back>
    HWY_INLINE void apply(vcomplex (&x)[3]) const
    {
        const vcomplex t(sin_60, half), square(half, sin_60);
        if constexpr (!Back) {
            x[1] = times(x[1], t);
            x[2] = times(x[2], square);
        }
        vcomplex sum = x[1], difference = x[2];
        sum_and_difference(sum, difference);
        const vcomplex middle(hn::NegMulAdd(half, sum.re, x[0].re),
                              hn::NegMulAdd(half, sum.im, x[0].im));
        x[0] = { hn::Add(x[0].re, sum.re), hn::Add(x[0].im, sum.im) };
        x[Back ? 2 : 1] = { hn::NegMulAdd(sin_60, difference.im, middle.re),
                            hn::MulAdd(sin_60, difference.re, middle.im) };
        x[Back ? 1 : 2] = { hn::MulAdd(sin_60, difference.im, middle.re),
                            hn::NegMulAdd(sin_60, difference.re, middle.im) };
        if constexpr (Back) {
            x[1] = times_conjugate(x[1], t);
            x[2] = times_conjugate(x[2], square);
        }
    }

    vfloat half, sin_60;
};

//! Some nodes of one level, side by side.
struct node_row {
    size_t first;
    size_t count;
    size_t floats; //!< In each.

    //! Where it begins in a spectrum of \p size floats.
    size_t place(size_t size) const { return first * floats - 2 * size; }
    node_row children(size_t ways) const
    {
        return { first * ways, count * ways, floats / ways };
    }

    //! Into how many to split each: any small split comes first, where passes are long.
    size_t ways() const
    {
        const size_t rest = hwy::Num0BitsBelowLS1Bit_Nonzero64(floats / complex_pitch) %
                            hwy::FloorLog2(most_ways);
        return rest ? size_t{ 1 } << rest : most_ways;
    }
};

template <bool Back, size_t Ways>
HWY_NOINLINE void
fft_pass(const convolve_job& job, size_t node, size_t end_node, size_t floats)
{
    const twiddle* const twiddles = job.twiddles;
    const size_t part = floats / Ways;
    float* at = job.work + node_row{ node, 1, floats }.place(2 * job.floats);
    for (; node < end_node; ++node, at += floats - part) {
        const node_twiddles<Ways> w(twiddles, node);
        for (const float* const end = at + part; at != end; at += complex_pitch) {
            vcomplex x[Ways];
            load_complex(x, at, part);
            w.template apply<Back>(x);
            store_complex(x, at, part);
        }
    }
}

template <bool Back>
HWY_INLINE void fft_pass(const convolve_job& job, const node_row row, size_t ways)
{
    (ways == 2 ? fft_pass<Back, 2>
     : ways == 4
         ? fft_pass<Back, 4>
         : fft_pass<Back, most_ways>)(job, row.first, row.first + row.count, row.floats);
}

//! Takes nodes of a vector each down to single samples, or back. Each level puts the
//! first halves of a pair of nodes in one vector, and their second halves in the other.
//! If Joined, the last level's butterflies are left to the responses.
template <bool Back, size_t Lanes, bool Joined = false, size_t Floats = width / 2>
HWY_INLINE void within_vectors(vcomplex (&x)[fft_group], const float* twiddles)
{
    if constexpr (Floats >= Lanes) {
        constexpr size_t shared = shared_pitch<Lanes>, pairs = fft_group / 2;
        constexpr size_t butterflies = Joined && Floats == Lanes ? 0 : pairs;
        if constexpr (Back)
            within_vectors<Back, Lanes, Joined, Floats / 2>(x, twiddles + pairs * shared);
        POLYFIR_UNROLL
        for (size_t k = 0; k < Back * butterflies; ++k)
            butterfly<Back>(
                x[2 * k], x[2 * k + 1], load_shared<Lanes>(twiddles + k * shared));
        POLYFIR_UNROLL
        for (size_t k = 0; k < pairs; ++k) {
            exchange<Floats>(x[2 * k].re, x[2 * k + 1].re);
            exchange<Floats>(x[2 * k].im, x[2 * k + 1].im);
        }
        POLYFIR_UNROLL
        for (size_t k = 0; k < !Back * butterflies; ++k)
            butterfly<Back>(
                x[2 * k], x[2 * k + 1], load_shared<Lanes>(twiddles + k * shared));
        if constexpr (!Back)
            within_vectors<Back, Lanes, Joined, Floats / 2>(x, twiddles + pairs * shared);
    }
}

//! From nodes of one vector: down, times the responses, and up again. Two short loops let
//! the processor overlap their turns, where one long one would wait for its own results.
template <size_t Lanes, bool Joined>
HWY_NOINLINE void fft_leaves(const convolve_job& shared_job, size_t first, size_t end)
{
    constexpr size_t group = fft_group * complex_pitch, shared = shared_pitch<Lanes>;
    constexpr size_t twiddles_in_group =
        hwy::FloorLog2(width / Lanes) * fft_group / 2 * shared;
    const convolve_job job = shared_job; // So that no store can be thought to change it.
    float* const newest = job.spectra[0];
    const float* responses =
        job.responses + first / complex_pitch * shared * (Joined ? 3 : 2 * job.terms) / 2;
    vcomplex x[fft_group];
    for (size_t at = first; job.in && at < end; at += group) {
        load_complex(x, job.work + at);
        within_vectors<false, Lanes, Joined>(
            x, job.lane_twiddles + at / group * twiddles_in_group);
        POLYFIR_UNROLL
        for (size_t k = 0; Joined && k < fft_group; k += 2, responses += 3 * shared) {
            const vcomplex a = x[k], b = x[k + 1], s = load_shared<Lanes>(responses);
            x[k] = plus_product(times(a, s), b, load_shared<Lanes>(responses + shared));
            x[k + 1] =
                plus_product(times(b, s), a, load_shared<Lanes>(responses + 2 * shared));
        }
        store_complex(x, newest + at);
    }
    for (size_t at = first; job.out && at < end; at += group) {
        if (Joined && job.upcoming && at < job.length - job.skip)
            prefetch(job.upcoming + at, group);
        POLYFIR_UNROLL
        for (size_t k = 0; k < fft_group; ++k, responses += !Joined * shared) {
            x[k] = load_complex(newest + at + k * complex_pitch);
            if constexpr (!Joined)
                x[k] = times(x[k], load_shared<Lanes>(responses));
        }
        for (size_t q = 1; !Joined && q < job.terms; ++q) {
            const float* const older = job.spectra[q] + at;
            POLYFIR_UNROLL
            for (size_t k = 0; k < fft_group; ++k, responses += shared)
                x[k] = plus_product(x[k],
                                    load_complex(older + k * complex_pitch),
                                    load_shared<Lanes>(responses));
        }
        within_vectors<true, Lanes, Joined>(
            x, job.lane_twiddles + at / group * twiddles_in_group);
        store_complex(x, job.work + at);
    }
}

void fft_nodes(const convolve_job& job, const node_row& row)
{
    if (row.floats == complex_pitch) {
        const size_t first = row.place(2 * job.floats);
        static constexpr decltype(&fft_leaves<1, false>) all[][2] = {
            { fft_leaves<1, false>, fft_leaves<1, true> },
            { fft_leaves<2, false>, fft_leaves<2, true> },
            { fft_leaves<4, false>, fft_leaves<4, true> }
        };
        return all[job.lanes / 2][job.joined](
            job, first, first + row.count * complex_pitch);
    }
    if (row.count > 1 && row.count * row.floats > subtree_vectors * complex_pitch) {
        const size_t half = row.count / 2;
        fft_nodes(job, { row.first, half, row.floats });
        return fft_nodes(job, { row.first + half, row.count - half, row.floats });
    }
    const size_t ways = row.ways();
    if (job.in)
        fft_pass<false>(job, row, ways);
    fft_nodes(job, row.children(ways));
    if (job.out)
        fft_pass<true>(job, row, ways);
}

//! The root of the tree. Ends reads and writes the vector of complex numbers at a place
//! in the window.
template <size_t Ways, class Ends>
HWY_NOINLINE void fft_root(const convolve_job& shared_job, const Ends ends)
{
    const convolve_job job = shared_job;
    constexpr size_t node = 2;
    const size_t part = job.floats / Ways;
    const node_twiddles<Ways> w(job.twiddles, node);
    for (size_t i = 0; job.in && i < part; i += width) {
        vcomplex x[Ways];
        POLYFIR_UNROLL
        for (size_t k = 0; k < Ways; ++k)
            x[k] = ends.read(i + k * part);
        w.template apply<false>(x);
        store_complex(x, job.work + 2 * i, 2 * part);
    }
    fft_nodes(shared_job, node_row{ node, 1, 2 * job.floats }.children(Ways));
    const node_twiddles<Ways> back(job.twiddles, node);
    for (size_t i = 0; job.out && i < part; i += width) {
        vcomplex x[Ways];
        load_complex(x, job.work + 2 * i, 2 * part);
        back.template apply<true>(x);
        POLYFIR_UNROLL
        for (size_t k = 0; k < Ways; ++k)
            ends.write(i + k * part, x[k]);
    }
}

template <class Ends>
void fft_tree(const convolve_job& job, const Ends& ends)
{
    if (job.floats % 3 == 0)
        return fft_root<3>(job, ends);
    const size_t ways = node_row{ 2, 1, 2 * job.floats }.ways();
    (ways == 2   ? fft_root<2, Ends>
     : ways == 4 ? fft_root<4, Ends>
                 : fft_root<most_ways, Ends>)(job, ends);
}

//! The two halves of a window are the real and the imaginary part; or, for complex taps,
//! its I and its Q are. Either way only the first outputs have wrapped around. The last
//! vector of a window that ends within one goes through `ragged`.
template <bool ComplexTaps>
struct window_ends {
    HWY_INLINE vfloat vector_at(size_t at) const
    {
        return load(at < whole ? in + at : ragged + (at > whole) * width);
    }
    HWY_INLINE void write(size_t at, vfloat value) const
    {
        if (at - skip < whole - skip)
            store(value, out + (at - skip));
        else if (at == whole)
            store(value, ragged);
    }

    HWY_INLINE vcomplex read(size_t place) const
    {
        if constexpr (!ComplexTaps)
            return { vector_at(place), vector_at(half + place) };
        vcomplex value{ vector_at(2 * place), vector_at(2 * place + width) };
        zip_pair<1, true>(value.re, value.im);
        return value;
    }
    HWY_INLINE void write(size_t place, vcomplex value) const
    {
        if constexpr (ComplexTaps)
            zip_pair<1, false>(value.re, value.im);
        write(ComplexTaps ? 2 * place : place, value.re);
        write(ComplexTaps ? 2 * place + width : half + place, value.im);
    }

    const float* in;
    float* out;
    float* ragged; //!< That vector, and then one of zeros.
    size_t half;
    size_t skip;
    size_t whole; //!< The window's length, in whole vectors.
};

//! The same with fewer tests, for real taps on a full window whose second half is all
//! kept.
struct full_window_ends {
    HWY_INLINE vcomplex read(size_t place) const
    {
        return { load_once(in + place), load_once(in + half + place) };
    }
    HWY_INLINE void write(size_t place, vcomplex value) const
    {
        if (place >= skip)
            store(value.re, out + (place - skip));
        store(value.im, out + (half - skip) + place);
    }

    const float* in;
    float* out;
    size_t half;
    size_t skip;
};

void convolve(const convolve_job& job)
{
    if (!job.complex_taps && job.length == 2 * job.floats && job.skip <= job.floats)
        return fft_tree(job, full_window_ends{ job.in, job.out, job.floats, job.skip });
    const size_t whole = round_down(job.length, width), rest = job.length - whole;
    HWY_ALIGN float ragged[2 * width] = {};
    if (job.in)
        copy_short(job.in + whole, ragged, rest);
    const auto transform = [&](auto complex) {
        fft_tree(
            job,
            window_ends<complex>{ job.in, job.out, ragged, job.floats, job.skip, whole });
    };
    job.complex_taps ? transform(std::true_type()) : transform(std::false_type());
    if (job.out)
        copy_short(ragged, job.out + (whole - job.skip), rest);
}
