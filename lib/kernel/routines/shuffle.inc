// SPDX-License-Identifier: GPL-3.0-or-later
// Shuffles across a whole vector, which Highway 1.0 lacks but the compilers have.

template <class Pattern, size_t... Lane>
HWY_INLINE vfloat shuffled(vfloat a, vfloat b, std::index_sequence<Lane...>)
{
#if POLYFIR_GNU_EXTENSIONS
    typedef float native __attribute__((vector_size(sizeof(vfloat))));
    native x, y;
    std::memcpy(&x, &a.raw, sizeof(x));
    std::memcpy(&y, &b.raw, sizeof(y));
#ifdef __clang__
    x = __builtin_shufflevector(x, y, Pattern::source(Lane)...);
#else
    typedef int32_t indices __attribute__((vector_size(sizeof(vfloat))));
    x = __builtin_shuffle(x, y, indices{ Pattern::source(Lane)... });
#endif
    std::memcpy(&a.raw, &x, sizeof(x));
    return a;
#else
    // A look-up in each vector, and then a choice between the two.
    HWY_ALIGN static constexpr int32_t lanes[] = { Pattern::source(Lane) %
                                                   int32_t(width)... };
    HWY_ALIGN static constexpr float in_b[] = { float(Pattern::source(Lane) / width)... };
    const auto table = hn::SetTableIndices(floats(), lanes);
    return hn::IfThenElse(hn::Eq(load(in_b), hn::Zero(floats())),
                          hn::TableLookupLanes(a, table),
                          hn::TableLookupLanes(b, table));
#endif
}

//! Lane i is lane Pattern::source(i) of \p a followed by \p b.
template <class Pattern>
HWY_INLINE vfloat shuffled(vfloat a, vfloat b)
{
    return shuffled<Pattern>(a, b, std::make_index_sequence<width>());
}

template <size_t Floats>
struct slid {
    static constexpr int32_t source(size_t i) { return width - Floats + i; }
};

//! \p x, later by some floats that come from the end of \p before.
template <size_t Floats>
HWY_INLINE vfloat later(vfloat before, vfloat x)
{
#if POLYFIR_GNU_EXTENSIONS && HWY_TARGET == HWY_AVX3
    // GCC would choose an instruction that overwrites an operand.
    return { _mm512_castsi512_ps(
        _mm512_maskz_alignr_epi32(0xffff,
                                  _mm512_castps_si512(x.raw),
                                  _mm512_castps_si512(before.raw),
                                  width - Floats)) };
#else
    return shuffled<slid<Floats>>(before, x);
#endif
}

//! Samples of Lanes floats from one half of each vector, in turn.
template <size_t Lanes, bool Upper, size_t Width = width>
struct zip {
    static constexpr int32_t source(size_t i)
    {
        return i / Lanes % 2 * Width + Upper * Width / 2 + i / (2 * Lanes) * Lanes +
               i % Lanes;
    }
};

//! A pattern for vectors of Floats lanes, in each such block of ours.
template <class Pattern, size_t Floats>
struct in_blocks {
    static constexpr int32_t source(size_t i)
    {
        const size_t lane = Pattern::source(i % Floats);
        return lane / Floats * width + i / Floats * Floats + lane % Floats;
    }
};

//! The even or the odd samples of both vectors.
template <size_t Lanes, bool Odd>
struct unzip {
    static constexpr int32_t source(size_t i)
    {
        return (i / Lanes * 2 + Odd) * Lanes + i % Lanes;
    }
};

//! Groups of Floats lanes: the even or the odd ones, from each vector in turn.
template <size_t Floats, bool Odd>
struct alternate {
    static constexpr int32_t source(size_t i)
    {
        return i / Floats % 2 * width + (i / Floats / 2 * 2 + Odd) * Floats + i % Floats;
    }
};

//! The odd groups of Floats lanes from a, each moved down, and the even ones from b.
template <size_t Floats>
struct crossed {
    static constexpr int32_t source(size_t i)
    {
        return i / Floats % 2 * width + (i ^ Floats);
    }
};

//! The even groups of Floats lanes from \p a and the odd ones from \p b, all in place.
template <size_t Floats>
HWY_INLINE vfloat blended(vfloat a, vfloat b)
{
    static_assert(Floats == 2 || Floats == 4);
    if constexpr (Floats == 4)
        return hn::OddEvenBlocks(b, a);
    return hn::BitCast(floats(),
                       hn::OddEven(hn::BitCast(doubles(), b), hn::BitCast(doubles(), a)));
}

//! Swaps the odd groups of Floats lanes in \p a with the even ones in \p b.
template <size_t Floats>
HWY_INLINE void exchange(vfloat& a, vfloat& b)
{
    if constexpr (Floats == 1 && width <= 8) { // The compiler would cross the halves.
        b = hn::OddEven(b, hn::DupOdd(replace(a, hn::OddEven(hn::DupEven(b), a))));
    } else if constexpr (Floats == 4 && width == 8) { // Crosses them once, not twice.
        const vfloat moved = shuffled<crossed<Floats>>(a, b);
        a = blended<Floats>(a, moved);
        b = blended<Floats>(moved, b);
    } else {
        b = shuffled<alternate<Floats, true>>(
            replace(a, shuffled<alternate<Floats, false>>(a, b)), b);
    }
}

//! Transposes a square of samples of Lanes floats.
template <size_t Lanes, size_t Apart = 1, size_t Rows>
HWY_INLINE void transpose(vfloat (&rows)[Rows])
{
    if constexpr (Apart < Rows) {
        POLYFIR_UNROLL
        for (size_t r = 0; r < Rows; ++r)
            if (!(r & Apart))
                exchange<Apart * Lanes>(rows[r], rows[r + Apart]);
        transpose<Lanes, 2 * Apart>(rows);
    }
}

//! Interleaves the samples of two vectors, or deals them out again.
template <size_t Lanes, bool Back>
HWY_INLINE void zip_pair(vfloat& a, vfloat& b)
{
    // In AVX2, shuffles that cross the halves are slow unless they move whole halves.
    constexpr size_t block = width == 8 ? 4 : width;
    if constexpr (Back && block < width)
        exchange<block>(a, b);
    using first =
        in_blocks<std::conditional_t<Back, unzip<Lanes, false>, zip<Lanes, false, block>>,
                  block>;
    using second =
        in_blocks<std::conditional_t<Back, unzip<Lanes, true>, zip<Lanes, true, block>>,
                  block>;
    b = shuffled<second>(replace(a, shuffled<first>(a, b)), b);
    if constexpr (!Back && block < width)
        exchange<block>(a, b);
}

//! Turns Rows vectors of one phase each into the stream that interleaves them, or back.
template <size_t Lanes, bool Back, size_t Rows>
HWY_INLINE void interleave_rows(vfloat (&rows)[Rows])
{
    // A square is transposed by exchanges, all but one of which stay within 128 bits.
    if constexpr (Rows * Lanes == width && Rows > 1)
        return transpose<Lanes>(rows);
    POLYFIR_UNROLL
    for (size_t done = 1; done < Rows; done *= 2) {
        vfloat next[Rows];
        POLYFIR_UNROLL
        for (size_t r = 0; r < Rows / 2; ++r) {
            vfloat a = rows[Back ? 2 * r : r], b = rows[Back ? 2 * r + 1 : r + Rows / 2];
            zip_pair<Lanes, Back>(a, b);
            next[Back ? r : 2 * r] = a;
            next[Back ? r + Rows / 2 : 2 * r + 1] = b;
        }
        POLYFIR_UNROLL
        for (size_t r = 0; r < Rows; ++r)
            rows[r] = next[r];
    }
}

//! Sample r of the result is the sum of the samples of rows[r], always in one order. A
//! sample is Floats lanes, and there are as many rows as a vector has samples.
template <size_t Floats>
HWY_INLINE vfloat transposing_sum(const vfloat* rows)
{
    if constexpr (Floats == width) {
        return rows[0];
    } else {
        vfloat halved[width / Floats / 2];
        POLYFIR_UNROLL
        for (size_t r = 0; r < width / Floats / 2; ++r) {
            const vfloat a = rows[2 * r], b = rows[2 * r + 1];
            if constexpr (width <= 8 && Floats > 1) // The same, for one shuffle less.
                halved[r] =
                    hn::Add(blended<Floats>(a, b), shuffled<crossed<Floats>>(a, b));
            else
                halved[r] = hn::Add(shuffled<alternate<Floats, false>>(a, b),
                                    shuffled<alternate<Floats, true>>(a, b));
        }
        return transposing_sum<2 * Floats>(halved);
    }
}
