// SPDX-License-Identifier: GPL-3.0-or-later
// Moving samples between one fast stream and several slow ones, by transposing in
// registers.
//
// A factor of 2 or 4 takes that many adjacent vectors. Any other takes a square of
// samples: one vector from each period of the fast stream, which may reach into the next
// period.

//! Each group of phases takes so many samples in turn: few enough that the fast stream
//! stays in the first cache for the next group.
constexpr size_t samples_in_turn = 128;

//! Returns how many samples it took: all, unless they are too few for one vector.
template <size_t Lanes, size_t Rows>
size_t split_vectors(const float* in, size_t factor, float* const* out, size_t samples)
{
    constexpr size_t together = width / Lanes;
    if (samples < together)
        return 0;
    const size_t pitch = Rows == together ? factor * Lanes : width;
    for (size_t begin = 0; begin < samples; begin += samples_in_turn)
        for (size_t first = 0; first < factor; first += Rows) {
            float* to[Rows];
            POLYFIR_UNROLL
            for (size_t r = 0; r < Rows; ++r)
                to[r] = first + r < factor ? out[first + r] : nullptr;
            const auto deal = [&](size_t m) HWY_ATTR {
                vfloat rows[Rows];
                POLYFIR_UNROLL
                for (size_t r = 0; r < Rows; ++r)
                    rows[r] = load_once(in + (m * factor + first) * Lanes + r * pitch);
                interleave_rows<Lanes, true>(rows);
                POLYFIR_UNROLL
                for (size_t r = 0; r < Rows; ++r)
                    if (to[r])
                        store(rows[r], to[r] + m * Lanes);
            };
            const size_t end = std::min(begin + samples_in_turn, samples);
            size_t m = begin;
            for (; m + together <= end; m += together)
                deal(m);
            if (m < end) // This overlaps the one before.
                deal(end - together);
        }
    return samples;
}

template <size_t Lanes>
void split_as(const float* in, size_t factor, float* const* out, size_t samples)
{
    constexpr size_t square = width / Lanes;
    const auto vectors = factor == 2   ? split_vectors<Lanes, 2>
                         : factor == 4 ? split_vectors<Lanes, std::min<size_t>(4, square)>
                                       : split_vectors<Lanes, square>;
    const size_t done = vectors(in, factor, out, samples);
    for (size_t p = 0; done < samples && p < factor; ++p)
        for (size_t m = done; out[p] && m < samples; ++m)
            std::memcpy(
                out[p] + m * Lanes, in + (m * factor + p) * Lanes, Lanes * sizeof(float));
}

void split(
    const float* in, size_t factor, size_t lanes, float* const* out, size_t samples)
{
    (lanes == 1 ? split_as<1> : split_as<2>)(in, factor, out, samples);
}

template <size_t Lanes>
void split_pairs_as(
    const float* in, size_t factor, size_t mirror, float* const* out, size_t samples)
{
    constexpr size_t square = width / Lanes;
    for (size_t begin = 0; begin < samples; begin += samples_in_turn)
        for (size_t first = 0; 2 * first <= mirror; first += square) {
            // Row r of the low square pairs with the high one's row as far from its end.
            float *low[square], *high[square];
            POLYFIR_UNROLL
            for (size_t r = 0; r < square; ++r) {
                const size_t p = first + r;
                low[r] = 2 * p <= mirror ? out[p] : nullptr;
                high[r] =
                    2 * p < mirror && mirror - p < factor ? out[mirror - p] : nullptr;
            }
            const size_t high_first = mirror + 1 - square - first;
            const auto deal = [&](size_t m) HWY_ATTR {
                vfloat a[square], b[square];
                POLYFIR_UNROLL
                for (size_t r = 0; r < square; ++r) {
                    const float* const at = in + (m + r) * factor * Lanes;
                    a[r] = load_once(at + first * Lanes);
                    b[r] = load_once(at + high_first * Lanes);
                }
                transpose<Lanes>(a);
                transpose<Lanes>(b);
                POLYFIR_UNROLL
                for (size_t r = 0; r < square; ++r)
                    if (high[r]) {
                        store(hn::Add(b[square - 1 - r], a[r]), high[r] + m * Lanes);
                        store(hn::Sub(b[square - 1 - r], a[r]), low[r] + m * Lanes);
                    } else if (low[r]) {
                        store(a[r], low[r] + m * Lanes);
                    }
            };
            const size_t end = std::min(begin + samples_in_turn, samples);
            size_t m = begin;
            for (; m + square <= end; m += square)
                deal(m);
            if (m < end) // This overlaps the one before.
                deal(end - square);
        }
}

void split_pairs(const float* in,
                 size_t factor,
                 size_t mirror,
                 size_t lanes,
                 float* const* out,
                 size_t samples)
{
    (lanes == 1 ? split_pairs_as<1>
                : split_pairs_as<2>)(in, factor, mirror, out, samples);
}

template <size_t Lanes, size_t Rows>
size_t
interleave_vectors(const float* const* in, size_t factor, float* out, size_t samples)
{
    constexpr size_t together = width / Lanes;
    const size_t pitch = Rows == together ? factor * Lanes : width;
    // With fewer phases than rows, each store spills into what is written next.
    const size_t spill = Rows > factor ? (Rows - 1) / factor : 0;
    const size_t whole = samples > spill ? round_down(samples - spill, together) : 0;
    for (size_t begin = 0; begin < whole; begin += samples_in_turn)
        for (size_t group = 0; group < factor; group += Rows) {
            const size_t first = spill ? 0 : std::min(group, factor - Rows);
            const float* from[Rows];
            POLYFIR_UNROLL
            for (size_t r = 0; r < Rows; ++r)
                from[r] = in[std::min(first + r, factor - 1)];
            const size_t end = std::min(begin + samples_in_turn, whole);
            for (size_t m = begin; m < end; m += together) {
                vfloat rows[Rows];
                POLYFIR_UNROLL
                for (size_t r = 0; r < Rows; ++r)
                    rows[r] = load_once(from[r] + m * Lanes);
                interleave_rows<Lanes, false>(rows);
                POLYFIR_UNROLL
                for (size_t r = 0; r < Rows; ++r)
                    store(rows[r], out + (m * factor + first) * Lanes + r * pitch);
            }
        }
    return whole;
}

template <size_t Lanes>
void interleave_as(const float* const* in, size_t factor, float* out, size_t samples)
{
    constexpr size_t square = width / Lanes;
    const auto vectors = factor == 2 ? interleave_vectors<Lanes, 2>
                         : factor == 4
                             ? interleave_vectors<Lanes, std::min<size_t>(4, square)>
                             : interleave_vectors<Lanes, square>;
    for (size_t m = vectors(in, factor, out, samples); m < samples; ++m)
        for (size_t p = 0; p < factor; ++p)
            std::memcpy(
                out + (m * factor + p) * Lanes, in[p] + m * Lanes, Lanes * sizeof(float));
}

void interleave(
    const float* const* in, size_t factor, size_t lanes, float* out, size_t samples)
{
    (lanes == 1 ? interleave_as<1> : interleave_as<2>)(in, factor, out, samples);
}

void butterfly(
    const float* a, const float* b, float* sum, float* difference, size_t count)
{
    for (size_t i = 0; i < count; i += width) {
        const vfloat x = load_once(a + i), y = load_once(b + i);
        store(hn::Add(x, y), sum + i);
        store(hn::Sub(x, y), difference + i);
    }
}
