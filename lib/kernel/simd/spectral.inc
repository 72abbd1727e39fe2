// SPDX-License-Identifier: GPL-3.0-or-later
// Overlap-save convolution, with a transform that is never put in order.
//
// Two real blocks, as a polynomial modulo x^2n + 1, are one complex block modulo x^n - j.
// That is node 2 of a tree. With real taps, I and Q are each such a stream, and stay side
// by side in every vector.
//
// Node i splits a block modulo x^2m - w^2 into its remainders modulo x^m - w and x^m + w,
// nodes 2i and 2i + 1, so one root w serves a whole node. The tree is walked depth first,
// and each twig goes down, through the filter and back up while it is in the cache. A
// general FFT library would spend most of its time ordering and storing what is kept
// here.

struct vcomplex {
    // Written out, since implicit constructors are not compiled for the instruction set.
    HWY_INLINE vcomplex() {}
    HWY_INLINE vcomplex(vfloat re, vfloat im) : re(re), im(im) {}

    vfloat re, im;
};
constexpr size_t complex_pitch = 2 * width;
constexpr size_t most_ways = many_registers ? 8 : 4;
//! Vectors in a node whose levels are then done one after another.
constexpr size_t twig_vectors = 64;

HWY_INLINE vcomplex load_complex(const float* from)
{
    return { load_once(from), load_once(from + width) };
}

HWY_INLINE void store(vcomplex value, float* to)
{
    store(value.re, to);
    store(value.im, to + width);
}

//! Numbers that every lane of a sample shares. With two lanes or more, the even floats
//! hold the real parts and the odd floats the imaginary ones.
template <size_t Lanes>
HWY_INLINE vcomplex load_shared(const float* from)
{
    if constexpr (Lanes == 1)
        return load_complex(from);
    const vfloat both = load_once(from);
    return { hn::DupEven(both), hn::DupOdd(both) };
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

template <bool Back>
HWY_INLINE void butterfly(vcomplex& a, vcomplex& b, vcomplex w)
{
    if constexpr (!Back)
        b = times(b, w);
    sum_and_difference(a, b);
    if constexpr (Back)
        b = { hn::MulAdd(b.im, w.im, hn::Mul(b.re, w.re)),
              hn::NegMulAdd(b.re, w.im, hn::Mul(b.im, w.re)) };
}

//! The roots that split a node in Ways, numbered as if it were node 1.
template <size_t Ways>
struct node_roots {
    HWY_INLINE node_roots(const float* roots, size_t node)
    {
        POLYFIR_UNROLL
        for (size_t k = 1; k < Ways; ++k) {
            const size_t level = (k >= 2) + (k >= 4);
            const float* const w = roots + 2 * (((node - 1) << level) + k);
            of[k] = { splat(w[0]), splat(w[1]) };
        }
    }

    //! Splits one vector of each part of the node, or joins them again.
    template <bool Back>
    HWY_INLINE void apply(vcomplex (&x)[Ways]) const
    {
        constexpr size_t levels = hwy::FloorLog2(Ways);
        POLYFIR_UNROLL
        for (size_t step = 0; step < levels; ++step) {
            const size_t level = Back ? levels - 1 - step : step;
            const size_t half = Ways / 2 >> level;
            POLYFIR_UNROLL
            for (size_t k = 0; k < Ways / 2; ++k) {
                const size_t first = k / half * 2 * half + k % half;
                butterfly<Back>(x[first], x[first + half], of[(1 << level) + k / half]);
            }
        }
    }

    vcomplex of[Ways];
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
HWY_NOINLINE void spectral_pass(const spectral_job& job, const node_row row)
{
    const float* const roots = job.roots;
    const size_t part = row.floats / Ways;
    float* at = job.work + row.place(2 * job.floats);
    for (size_t node = row.first; node < row.first + row.count;
         ++node, at += row.floats - part) {
        const node_roots<Ways> w(roots, node);
        for (const float* const end = at + part; at != end; at += complex_pitch) {
            vcomplex x[Ways];
            POLYFIR_UNROLL
            for (size_t k = 0; k < Ways; ++k)
                x[k] = load_complex(at + k * part);
            w.template apply<Back>(x);
            POLYFIR_UNROLL
            for (size_t k = 0; k < Ways; ++k)
                store(x[k], at + k * part);
        }
    }
}

template <bool Back>
HWY_INLINE void spectral_pass(const spectral_job& job, const node_row row, size_t ways)
{
    (ways == 2   ? spectral_pass<Back, 2>
     : ways == 4 ? spectral_pass<Back, 4>
                 : spectral_pass<Back, most_ways>)(job, row);
}

//! Takes two nodes of a vector each down to single samples, or back. Each level puts the
//! nodes' first halves in one vector, and their second halves in the other.
template <bool Back, size_t Lanes, size_t Floats = width / 2>
HWY_INLINE void within_vectors(vcomplex& a, vcomplex& b, const float* roots)
{
    if constexpr (Floats >= Lanes) {
        if constexpr (Back) {
            within_vectors<Back, Lanes, Floats / 2>(a, b, roots + shared_pitch<Lanes>);
            butterfly<Back>(a, b, load_shared<Lanes>(roots));
        }
        exchange<Floats>(a.re, b.re);
        exchange<Floats>(a.im, b.im);
        if constexpr (!Back) {
            butterfly<Back>(a, b, load_shared<Lanes>(roots));
            within_vectors<Back, Lanes, Floats / 2>(a, b, roots + shared_pitch<Lanes>);
        }
    }
}

//! From nodes of one vector: down, times the gains, and up again. Two short loops let the
//! processor overlap their turns, where one long one would wait for its own results.
template <size_t Lanes>
HWY_NOINLINE void spectral_leaves(const spectral_job job, const node_row row)
{
    constexpr size_t pair = 2 * complex_pitch, shared = shared_pitch<Lanes>;
    constexpr size_t roots_in_pair = hwy::FloorLog2(width / Lanes) * shared;
    const size_t first = row.place(2 * job.floats),
                 end = first + row.count * complex_pitch;
    float* const newest = job.spectra[0];
    for (size_t at = first; at < end; at += pair) {
        vcomplex a = load_complex(job.work + at),
                 b = load_complex(job.work + at + complex_pitch);
        within_vectors<false, Lanes>(a, b, job.lane_roots + at / pair * roots_in_pair);
        store(a, newest + at);
        store(b, newest + at + complex_pitch);
    }
    const float* gains = job.gains + first / complex_pitch * shared * job.partitions;
    for (size_t at = first; at < end; at += pair) {
        vcomplex y[2];
        POLYFIR_UNROLL
        for (size_t k = 0; k < 2; ++k, gains += shared)
            y[k] = times(load_complex(newest + at + k * complex_pitch),
                         load_shared<Lanes>(gains));
        for (size_t q = 1; q < job.partitions; ++q) {
            POLYFIR_UNROLL
            for (size_t k = 0; k < 2; ++k, gains += shared) {
                const vcomplex x = load_complex(job.spectra[q] + at + k * complex_pitch);
                const vcomplex product = times(x, load_shared<Lanes>(gains));
                y[k] = { hn::Add(y[k].re, product.re), hn::Add(y[k].im, product.im) };
            }
        }
        within_vectors<true, Lanes>(
            y[0], y[1], job.lane_roots + at / pair * roots_in_pair);
        store(y[0], job.work + at);
        store(y[1], job.work + at + complex_pitch);
    }
}

void spectral_nodes(const spectral_job& job, const node_row row)
{
    if (row.floats == complex_pitch)
        return (job.lanes == 1   ? spectral_leaves<1>
                : job.lanes == 2 ? spectral_leaves<2>
                                 : spectral_leaves<4>)(job, row);
    if (row.count > 1 && row.count * row.floats > twig_vectors * complex_pitch) {
        spectral_nodes(job, { row.first, row.count / 2, row.floats });
        return spectral_nodes(job,
                              { row.first + row.count / 2, row.count / 2, row.floats });
    }
    const size_t ways = row.ways();
    spectral_pass<false>(job, row, ways);
    spectral_nodes(job, row.children(ways));
    spectral_pass<true>(job, row, ways);
}

//! The earlier block goes in as the real part, and the later comes back as the imaginary.
template <size_t Ways>
HWY_NOINLINE void spectral_root(const spectral_job job, const float* in, float* out)
{
    constexpr size_t node = 2;
    const size_t part = job.floats / Ways;
    const node_roots<Ways> w(job.roots, node);
    for (size_t i = 0; i < part; i += width) {
        vcomplex x[Ways];
        POLYFIR_UNROLL
        for (size_t k = 0; k < Ways; ++k) {
            float* const older = job.last_block + Ways * i + k * width;
            x[k] = { load_once(older), load_once(in + i + k * part) };
            store(x[k].im, older);
        }
        w.template apply<false>(x);
        POLYFIR_UNROLL
        for (size_t k = 0; k < Ways; ++k)
            store(x[k], job.work + 2 * (i + k * part));
    }
    spectral_nodes(job, node_row{ node, 1, 2 * job.floats }.children(Ways));
    const node_roots<Ways> back(job.roots, node);
    for (size_t i = 0; i < part; i += width) {
        vcomplex x[Ways];
        POLYFIR_UNROLL
        for (size_t k = 0; k < Ways; ++k)
            x[k] = load_complex(job.work + 2 * (i + k * part));
        back.template apply<true>(x);
        POLYFIR_UNROLL
        for (size_t k = 0; k < Ways; ++k)
            store(x[k].im, out + i + k * part);
    }
}

void spectral(const spectral_job& job, const float* in, float* out)
{
    const size_t ways = node_row{ 2, 1, 2 * job.floats }.ways();
    (ways == 2   ? spectral_root<2>
     : ways == 4 ? spectral_root<4>
                 : spectral_root<most_ways>)(job, in, out);
}
