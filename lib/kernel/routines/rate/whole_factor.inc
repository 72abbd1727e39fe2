// SPDX-License-Identifier: GPL-3.0-or-later
// The sums that decimation and interpolation by a whole factor share.
//
// With K taps a phase, either takes K multiply-adds for a vector at the high rate,
// whatever the factor. The decimator is the interpolator transposed.

//! Enough independent sums to hide the multiplier's latency.
constexpr size_t sums_in_flight = 8;
//! A sum waits four cycles for each term, so up to this many take no longer than one.
constexpr size_t few_outputs = 4;

//! The input, as *rows* of one vector each.
template <class T, class Load>
struct input_rows {
    const T* first;
    size_t pitch;
    Load load;
};
template <class T, class Load>
input_rows(const T*, size_t, Load) -> input_rows<T, Load>;

//! Sums for Block outputs, each in Parts parts: real taps, or real and imaginary ones.
//! An output begins every OutputRows rows, and each of its segments every SegmentRows.
template <size_t Parts, size_t Block, size_t OutputRows = 1, size_t SegmentRows = 1>
struct partial_sums {
    HWY_INLINE partial_sums()
    {
        zero_all(of[0]);
        zero_all(of[Parts - 1]);
    }
    HWY_INLINE vfloat joined(size_t j) const
    {
        return Parts == 1 ? of[0][j] : hn::Add(of[0][j], swapped(of[Parts - 1][j]));
    }

    //! Holds the taps of Held segments in registers while the rows pass, so that each
    //! load is used Held times.
    template <size_t Held, class Job, class Rows>
    HWY_INLINE void add_segments(const Job& job, size_t at, Rows rows)
    {
        vfloat held[Parts][Held];
        load_all(held[0], job.taps + at);
        if constexpr (Parts == 2)
            load_all(held[1], job.quadrature + at);
        POLYFIR_UNROLL
        for (size_t r = 0; r <= OutputRows * (Block - 1) + SegmentRows * (Held - 1);
             ++r) {
            const vfloat x =
                rows.load(std::exchange(rows.first, rows.first + rows.pitch));
            POLYFIR_UNROLL
            for (size_t i = 0; i < Parts * Held; ++i) {
                const size_t start = r - SegmentRows * (i % Held), j = start / OutputRows;
                if (start % OutputRows == 0 && j < Block)
                    of[i / Held][j] =
                        hn::MulAdd(held[i / Held][i % Held], x, of[i / Held][j]);
            }
        }
    }

    //! Adds one column, oldest segment first. Its taps begin \p at so many floats.
    template <class Job, class Rows>
    HWY_INLINE void add_column(const Job& job, size_t at, size_t segments, Rows rows)
    {
        constexpr size_t most = many_registers || Parts == 1 ? 4 : 3;
        for (; segments >= most; segments -= most, at += most * width) {
            add_segments<most>(job, at, rows);
            rows.first += most * SegmentRows * rows.pitch;
        }
        if (segments == 1)
            add_segments<1>(job, at, rows);
        else if (segments == 2)
            add_segments<2>(job, at, rows);
        else if (most > 3 && segments == 3)
            add_segments<3>(job, at, rows);
    }

    vfloat of[Parts][Block];
};
