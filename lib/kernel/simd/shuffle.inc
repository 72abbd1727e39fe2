// SPDX-License-Identifier: GPL-3.0-or-later
// Shuffles across a whole vector, which Highway 1.0 lacks but the compilers have.

template <class Pattern, size_t... Lane>
HWY_INLINE vfloat shuffled(vfloat a, vfloat b, std::index_sequence<Lane...>)
{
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
#if HWY_TARGET == HWY_AVX3 // GCC would choose an instruction that overwrites an operand.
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
template <size_t Lanes, bool Upper>
struct zip {
    static constexpr int32_t source(size_t i)
    {
        return i / Lanes % 2 * width + Upper * width / 2 + i / (2 * Lanes) * Lanes +
               i % Lanes;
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

//! Turns Rows vectors of one phase each into the stream that interleaves them, or back.
template <size_t Lanes, bool Back, size_t Rows>
HWY_INLINE void interleave_rows(vfloat (&rows)[Rows])
{
    POLYFIR_UNROLL
    for (size_t done = 1; done < Rows; done *= 2) {
        vfloat next[Rows];
        POLYFIR_UNROLL
        for (size_t r = 0; r < Rows / 2; ++r) {
            if constexpr (Back) {
                next[r] = shuffled<unzip<Lanes, false>>(rows[2 * r], rows[2 * r + 1]);
                next[r + Rows / 2] =
                    shuffled<unzip<Lanes, true>>(rows[2 * r], rows[2 * r + 1]);
            } else {
                next[2 * r] = shuffled<zip<Lanes, false>>(rows[r], rows[r + Rows / 2]);
                next[2 * r + 1] = shuffled<zip<Lanes, true>>(rows[r], rows[r + Rows / 2]);
            }
        }
        POLYFIR_UNROLL
        for (size_t r = 0; r < Rows; ++r)
            rows[r] = next[r];
    }
}

//! Groups of Floats lanes: the even or the odd ones, from each vector in turn.
template <size_t Floats, bool Odd>
struct alternate {
    static constexpr int32_t source(size_t i)
    {
        return i / Floats % 2 * width + (i / Floats / 2 * 2 + Odd) * Floats + i % Floats;
    }
};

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
        for (size_t r = 0; r < width / Floats / 2; ++r)
            halved[r] =
                hn::Add(shuffled<alternate<Floats, false>>(rows[2 * r], rows[2 * r + 1]),
                        shuffled<alternate<Floats, true>>(rows[2 * r], rows[2 * r + 1]));
        return transposing_sum<2 * Floats>(halved);
    }
}
