// SPDX-License-Identifier: GPL-3.0-or-later
// Variable delays: a bank of folded subfilters, then Horner's rule in the fraction.

template <bool Extra>
bool split_delays_as(const delays_job job, size_t samples)
{
    const hn::Rebind<float, doubles> narrow;
    const hn::Rebind<int32_t, doubles> integers;
    const auto [base, slope, first, has_extra, limit, lanes, delays, whole, fractions] =
        job;
    if (Extra)
        std::fill(delays + samples, delays + round_up(samples), delays[samples - 1]);
    // Complex streams take their fractions from the back half, doubled, in a second pass.
    float* const single = fractions + (lanes - 1) * round_up(samples);
    vdouble index = hn::Add(hn::Iota(doubles(), 0), hn::Set(doubles(), first));
    const vdouble last = hn::Set(doubles(), first + (samples - 1));
    auto in_range = hn::FirstN(doubles(), double_width);
    for (size_t i = 0; i < round_up(samples); i += double_width) {
        vdouble asked = hn::MulAdd(
            hn::Min(index, last), hn::Set(doubles(), slope), hn::Set(doubles(), base));
        if constexpr (Extra)
            asked = hn::Add(asked, load(delays + i));
        index = hn::Add(index, hn::Set(doubles(), double_width));
        const vdouble held =
            hn::IfThenElseZero(hn::Gt(asked, hn::Zero(doubles())),
                               hn::Min(asked, hn::Set(doubles(), limit)));
        in_range = hn::And(in_range, hn::Eq(held, asked));
        const vdouble floor = hn::Floor(held);
        hn::StoreU(held, doubles(), delays + i);
        hn::StoreU(hn::DemoteTo(integers, floor), integers, whole + i);
        hn::StoreU(hn::DemoteTo(narrow, hn::Sub(held, floor)), narrow, single + i);
    }
    for (size_t i = 0; lanes == 2 && i < samples; i += width) {
        vfloat low = load_once(single + i), high = low;
        zip_pair<1, false>(low, high);
        store(low, fractions + 2 * i);
        store(high, fractions + 2 * i + width);
    }
    return !hn::AllTrue(doubles(), in_range);
}

bool split_delays(const delays_job& job, size_t samples)
{
    return (job.has_extra ? split_delays_as<true> : split_delays_as<false>)(job, samples);
}

size_t run_length(const int32_t* values, size_t count)
{
    const hn::ScalableTag<int32_t> integers;
    for (size_t i = 0; i < count; i += width) {
        const auto differs =
            hn::Ne(hn::LoadU(integers, values + i), hn::Set(integers, values[0]));
        if (!hn::AllFalse(integers, differs))
            return std::min(count, i + hn::FindFirstTrue(integers, differs));
    }
    return count;
}

//! Adds \p count taps, from the outermost in, to the first Active rows, and moves on.
template <size_t Active, size_t Together, size_t Rows>
HWY_INLINE void add_taps(vfloat (&rows)[Together][Rows],
                         const farrow_job& job,
                         size_t& tap,
                         const float*& near,
                         const float*& far,
                         size_t step)
{
    for (; tap < job.half_length && job.active[tap] <= Active; ++tap) {
        POLYFIR_UNROLL
        for (size_t u = 0; u < Together; ++u) {
            const vfloat a = load_once(near + u * width);
            const vfloat b = load_once(far + u * width);
            const vfloat folded[2] = { hn::Add(a, b), hn::Sub(a, b) };
            POLYFIR_UNROLL
            for (size_t k = 0; k < Active; ++k)
                rows[u][k] = hn::MulAdd(
                    splat(job.coefficients[tap * Rows + k]), folded[k % 2], rows[u][k]);
        }
        near -= step;
        far += step;
    }
}

//! The subfilters' outputs, given where their innermost taps read.
template <size_t Together, size_t Rows>
HWY_INLINE void subfilters(vfloat (&rows)[Together][Rows],
                           const farrow_job& job,
                           const float* near,
                           const float* far,
                           size_t step)
{
    POLYFIR_UNROLL
    for (size_t u = 0; u < Together; ++u) {
        POLYFIR_UNROLL
        for (size_t k = 0; k < Rows; ++k)
            rows[u][k] = hn::Zero(floats());
    }
    size_t tap = 0;
    near += job.half_length * step - step;
    far -= job.half_length * step - step;
    // The rows for high powers are short, so outer taps skip them.
    if constexpr (Rows > 1)
        add_taps<1>(rows, job, tap, near, far, step);
    if constexpr (Rows > 3)
        add_taps<3>(rows, job, tap, near, far, step);
    add_taps<Rows>(rows, job, tap, near, far, step);
}

template <size_t Rows, size_t Together>
HWY_INLINE void
farrow_vectors(const farrow_job& job, const float* at, const float* fractions, float* out)
{
    vfloat rows[Together][Rows];
    subfilters(rows, job, at, at - job.lanes, job.lanes);
    POLYFIR_UNROLL
    for (size_t u = 0; u < Together; ++u) {
        const vfloat f = load(fractions + u * width);
        const vfloat mu = hn::Sub(f, splat(0.5f));
        vfloat bend = rows[u][Rows - 1];
        POLYFIR_UNROLL
        for (size_t k = 1; k < Rows; ++k)
            bend = hn::MulAdd(bend, mu, rows[u][Rows - 1 - k]);
        // x0 + f (x1 - x0 + (f - 1) bend): the sample itself at either end.
        const vfloat x0 = load_once(at + u * width);
        const vfloat rise = hn::Sub(load(at + u * width - job.lanes), x0);
        const vfloat y =
            hn::MulAdd(f, hn::MulAdd(hn::Sub(f, splat(1.0f)), bend, rise), x0);
        store(hn::IfThenElse(hn::Eq(f, hn::Zero(floats())), x0, y), out + u * width);
    }
}

//! As many as leave their sums in registers.
template <size_t Rows>
constexpr size_t
    farrow_vectors_at_once = std::clamp<size_t>((many_registers ? 20 : 12) / Rows, 1, 4);

template <size_t Rows>
struct two_sided {
    static void run(const farrow_job job,
                    const float* at,
                    const float* fractions,
                    float* out,
                    size_t count)
    {
        constexpr size_t together = farrow_vectors_at_once<Rows>;
        size_t i = 0;
        for (; i + together * width <= count; i += together * width)
            farrow_vectors<Rows, together>(job, at + i, fractions + i, out + i);
        for (; i < count; i += width)
            farrow_vectors<Rows, 1>(job, at + i, fractions + i, out + i);
    }
};

template <size_t Rows>
struct one_sided {
    static void run(const farrow_job job,
                    const float* at,
                    const float* fractions,
                    float* scratch,
                    float* out,
                    size_t count)
    {
        // Both Horner chains read one set of subfilter outputs, the second a sample late.
        const size_t lanes = job.lanes;
        const size_t pitch = round_up(count) + 2 * vector_pair;
        for (size_t i = 0; i < count + lanes; i += width) {
            const float* const centre = at + i - lanes;
            vfloat rows[1][Rows];
            subfilters(rows, job, centre + 2 * lanes, centre - 2 * lanes, 2 * lanes);
            POLYFIR_UNROLL
            for (size_t k = 0; k < Rows; ++k)
                store(hn::MulAdd(splat(job.centre[k]), load(centre), rows[0][k]),
                      scratch + k * pitch + i);
        }
        for (size_t i = 0; i < count; i += width) {
            const vfloat early = hn::Mul(load(fractions + i), splat(0.5f));
            const vfloat late = hn::Sub(early, splat(0.5f));
            vfloat a = hn::Zero(floats());
            vfloat b = a;
            POLYFIR_UNROLL
            for (size_t k = 0; k < Rows; ++k) {
                const float* const row = scratch + (Rows - 1 - k) * pitch + i;
                a = hn::MulAdd(a, early, load(row + lanes));
                b = hn::MulAdd(b, late, load(row));
            }
            if (lanes == 2)
                store(hn::Add(a, times_j(b)), out + i);
            else
                hn::StoreInterleaved2(a, b, floats(), out + 2 * i);
        }
    }
};

template <template <size_t> class Form, size_t... Index>
auto with_rows(size_t rows, std::index_sequence<Index...>)
{
    static constexpr decltype(&Form<1>::run) forms[] = { Form<Index + 1>::run... };
    return forms[rows - 1];
}

void farrow(const farrow_job& job,
            const float* at,
            const float* fractions,
            float* out,
            size_t count)
{
    with_rows<two_sided>(job.rows, std::make_index_sequence<max_subfilters>())(
        job, at, fractions, out, count);
}

void analytic(const farrow_job& job,
              const float* at,
              const float* fractions,
              float* scratch,
              float* out,
              size_t count)
{
    with_rows<one_sided>(job.rows, std::make_index_sequence<max_subfilters>())(
        job, at, fractions, scratch, out, count);
}
