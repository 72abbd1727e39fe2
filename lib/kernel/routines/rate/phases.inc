// SPDX-License-Identifier: GPL-3.0-or-later
// Moving samples between one fast stream and several slow ones, by transposing in
// registers.
//
// A factor of 2 or 4 takes that many adjacent vectors. Any other takes a square of
// samples: one vector from each period of the fast stream, which may reach into the next
// period.

//! Each group of phases takes so many samples in turn: few enough that the fast stream
//! stays in the L1 cache for the next group.
constexpr size_t samples_in_turn = 128;

//! Calls deal(m) for each vector, of Together samples, in the turn from \p begin on. The
//! last may overlap the one before, so there must be no fewer samples than a vector has.
template <size_t Together, class Deal>
HWY_INLINE void take_turn(size_t begin, size_t samples, Deal deal)
{
    const size_t end = std::min(begin + samples_in_turn, samples);
    for (; begin + Together <= end; begin += Together)
        deal(begin);
    if (begin < end)
        deal(end - Together);
}

template <size_t Lanes, size_t Rows>
void split_vectors(const phases_job& job, const float* in)
{
    constexpr size_t together = width / Lanes;
    const size_t factor = job.factor, pitch = Rows == together ? factor * Lanes : width;
    for (size_t begin = 0; begin < job.samples; begin += samples_in_turn)
        for (size_t first = 0; first < factor; first += Rows) {
            float* to[Rows];
            POLYFIR_UNROLL
            for (size_t r = 0; r < Rows; ++r)
                to[r] = first + r < factor ? job.phases[first + r] : nullptr;
            take_turn<together>(begin, job.samples, [&](size_t m) POLYFIR_INLINE {
                vfloat rows[Rows];
                load_all(rows, in + (m * factor + first) * Lanes, pitch);
                interleave_rows<Lanes, true>(rows);
                POLYFIR_UNROLL
                for (size_t r = 0; r < Rows; ++r)
                    if (to[r])
                        store(rows[r], to[r] + m * Lanes);
            });
        }
}

template <size_t Lanes>
void split_as(const phases_job& job, const float* in)
{
    constexpr size_t square = width / Lanes, four = std::min<size_t>(4, square);
    const auto [factor, lanes, out, samples] = job;
    if (samples >= square)
        return (factor == 2   ? split_vectors<Lanes, 2>
                : factor == 4 ? split_vectors<Lanes, four>
                              : split_vectors<Lanes, square>)(job, in);
    for (size_t p = 0; p < factor; ++p)
        for (size_t m = 0; out[p] && m < samples; ++m)
            std::memcpy(
                out[p] + m * Lanes, in + (m * factor + p) * Lanes, sizeof(float[Lanes]));
}

void split(const phases_job& job, const float* in)
{
    (job.lanes == 1 ? split_as<1> : split_as<2>)(job, in);
}

template <size_t Lanes>
void split_pairs_as(const phases_job& job, size_t mirror, const float* in)
{
    const auto [factor, lanes, out, samples] = job;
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
            take_turn<square>(
                begin, samples, [&, factor = factor](size_t m) POLYFIR_INLINE {
                    vfloat a[square], b[square];
                    load_all(a, in + (m * factor + first) * Lanes, factor * Lanes);
                    load_all(b, in + (m * factor + high_first) * Lanes, factor * Lanes);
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
                });
        }
}

void split_pairs(const phases_job& job, size_t mirror, const float* in)
{
    (job.lanes == 1 ? split_pairs_as<1> : split_pairs_as<2>)(job, mirror, in);
}

//! Returns how many samples it took.
template <size_t Lanes, size_t Rows>
size_t interleave_vectors(const phases_job& job, float* out)
{
    const auto [factor, lanes, in, samples] = job;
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
                store_all(rows, out + (m * factor + first) * Lanes, pitch);
            }
        }
    return whole;
}

template <size_t Lanes>
void interleave_as(const phases_job& job, float* out)
{
    constexpr size_t square = width / Lanes, four = std::min<size_t>(4, square);
    const auto [factor, lanes, in, samples] = job;
    const auto vectors = factor == 2   ? interleave_vectors<Lanes, 2>
                         : factor == 4 ? interleave_vectors<Lanes, four>
                                       : interleave_vectors<Lanes, square>;
    for (size_t m = vectors(job, out); m < samples; ++m)
        for (size_t p = 0; p < factor; ++p)
            std::memcpy(
                out + (m * factor + p) * Lanes, in[p] + m * Lanes, sizeof(float[Lanes]));
}

void interleave(const phases_job& job, float* out)
{
    (job.lanes == 1 ? interleave_as<1> : interleave_as<2>)(job, out);
}

void butterfly(std::array<const float*, 2> in, std::array<float*, 2> out, size_t count)
{
    for (size_t i = 0; i < count; i += width) {
        const vfloat a = load_once(in[0] + i), b = load_once(in[1] + i);
        store(hn::Add(a, b), out[0] + i);
        store(hn::Sub(a, b), out[1] + i);
    }
}
