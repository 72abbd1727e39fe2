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
        store(held, delays + i);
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
    for (size_t u = 0; u < Together; ++u)
        zero_all(rows[u]);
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

//! x0 + f (x1 - x0 + (f - 1) bend), which is the sample itself at either end. The bend is
//! a polynomial in f - 1/2, whose coefficients are the subfilters' outputs.
template <size_t Rows, class Row>
HWY_INLINE vfloat interpolated(vfloat x0, vfloat x1, vfloat f, Row row)
{
    const vfloat mu = hn::Sub(f, splat(0.5f));
    vfloat bend = row(Rows - 1);
    POLYFIR_UNROLL
    for (size_t k = 1; k < Rows; ++k)
        bend = hn::MulAdd(bend, mu, row(Rows - 1 - k));
    return hn::MulAdd(f, hn::MulAdd(hn::Sub(f, splat(1.0f)), bend, hn::Sub(x1, x0)), x0);
}

//! Calls use(the subfilters' outputs, place) for each vector of \p count floats.
template <size_t Rows, class Use>
HWY_INLINE void two_sided(const farrow_job job, const float* at, size_t count, Use use)
{
    // As many at once as leave their sums in registers.
    constexpr size_t most = std::clamp<size_t>((many_registers ? 20 : 12) / Rows, 1, 4);
    in_blocks_of<most, 1>(count, width, [&](auto vectors, size_t i) POLYFIR_INLINE {
        constexpr size_t together = vectors;
        vfloat rows[together][Rows];
        subfilters(rows, job, at + i, at + i - job.lanes, job.lanes);
        POLYFIR_UNROLL
        for (size_t u = 0; u < together; ++u)
            use(rows[u], i + u * width);
    });
}

template <size_t Rows>
HWY_NOINLINE void farrow_as(const farrow_job job,
                            const float* at,
                            const float* fractions,
                            float* out,
                            size_t count)
{
    two_sided<Rows>(job, at, count, [&](const vfloat* rows, size_t i) POLYFIR_INLINE {
        const vfloat f = load(fractions + i), x0 = load_once(at + i);
        const vfloat y = interpolated<Rows>(
            x0, load(at + i - job.lanes), f, [&](size_t k) HWY_ATTR { return rows[k]; });
        store(hn::IfThenElse(hn::Eq(f, hn::Zero(floats())), x0, y), out + i);
    });
}

template <size_t Rows>
HWY_NOINLINE void analytic_as(const farrow_job job,
                              const float* at,
                              const float* fractions,
                              float* out,
                              size_t count)
{
    // Both Horner chains read one set of subfilter outputs, the second a sample late.
    const size_t lanes = job.lanes, pitch = round_up(count) + 2 * vector_pair;
    for (size_t i = 0; i < count + lanes; i += width) {
        const float* const centre = at + i - lanes;
        vfloat rows[1][Rows];
        subfilters(rows, job, centre + 2 * lanes, centre - 2 * lanes, 2 * lanes);
        POLYFIR_UNROLL
        for (size_t k = 0; k < Rows; ++k)
            store(hn::MulAdd(splat(job.centre[k]), load(centre), rows[0][k]),
                  job.scratch + k * pitch + i);
    }
    for (size_t i = 0; i < count; i += width) {
        const vfloat early = hn::Mul(load(fractions + i), splat(0.5f));
        const vfloat late = hn::Sub(early, splat(0.5f));
        vfloat a = hn::Zero(floats()), b = a;
        POLYFIR_UNROLL
        for (size_t k = 0; k < Rows; ++k) {
            const float* const row = job.scratch + (Rows - 1 - k) * pitch + i;
            a = hn::MulAdd(a, early, load(row + lanes));
            b = hn::MulAdd(b, late, load(row));
        }
        store_joined(a, b, lanes, out, i);
    }
}

void farrow(const farrow_job& job,
            const float* at,
            const float* fractions,
            float* out,
            size_t count)
{
    with_constant<max_subfilters + 1, 1>(job.rows, [&](auto rows) {
        return job.scratch ? analytic_as<rows> : farrow_as<rows>;
    })(job, at, fractions, out, count);
}
