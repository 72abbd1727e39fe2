// SPDX-License-Identifier: GPL-3.0-or-later
// One path of a channel: farrow.inc's polynomial, on subfilters that all the paths share.

template <size_t Rows>
void subfilter_outputs_of(const farrow_job job,
                          const float* at,
                          float* const* out,
                          size_t count)
{
    const auto next = [&](auto vectors, size_t i) HWY_ATTR {
        constexpr size_t together = vectors();
        vfloat rows[together][Rows];
        subfilters(rows, job, at + i, at + i - job.lanes, job.lanes);
        POLYFIR_UNROLL
        for (size_t k = 0; k < together * Rows; ++k) {
            const size_t place = i + k / Rows * width;
            store_first(rows[k / Rows][k % Rows],
                        out[k % Rows] + place,
                        together > 1 ? width : count - i);
        }
    };
    size_t i = 0;
    for (; i + farrow_vectors_at_once<Rows> * width <= count;
         i += farrow_vectors_at_once<Rows> * width)
        next(std::integral_constant<size_t, farrow_vectors_at_once<Rows>>(), i);
    for (; i < count; i += width)
        next(std::integral_constant<size_t, 1>(), i);
}

void subfilter_outputs(const farrow_job& job,
                       const float* at,
                       float* const* out,
                       size_t count)
{
    with_constant<max_subfilters + 1, 1>(job.rows, [&](auto rows) HWY_ATTR {
        subfilter_outputs_of<rows()>(job, at, out, count);
    });
}

template <size_t Rows, bool Moves>
void add_path_of(const path_job& job, float* out, size_t samples)
{
    const float* rows[Rows + 1];
    std::copy_n(job.outputs, Rows, rows);
    const float* const input = job.input;
    const auto cosine = [](std::complex<float> z) HWY_ATTR { return splat(z.real()); };
    const auto sine = [](std::complex<float> z) HWY_ATTR {
        return hn::OddEven(splat(z.imag()), splat(-z.imag()));
    };
    const vfloat cos = cosine(job.gain), cos_slope = cosine(job.gain_slope);
    const vfloat sin = sine(job.gain), sin_slope = sine(job.gain_slope);
    const vfloat fraction = splat(job.fraction), slope = splat(job.slope);
    vfloat index = doubled(hn::Iota(floats(), job.first), false);
    const auto next = [&](size_t i) HWY_ATTR {
        const vfloat f = Moves ? hn::MulAdd(index, slope, fraction) : fraction;
        vfloat y = load_once(input + i + 2);
        if constexpr (Rows > 0) {
            const vfloat mu = hn::Sub(f, splat(0.5f));
            vfloat bend = load(rows[Rows - 1] + i);
            POLYFIR_UNROLL
            for (size_t k = 1; k < Rows; ++k)
                bend = hn::MulAdd(bend, mu, load(rows[Rows - 1 - k] + i));
            const vfloat rise = hn::Sub(load(input + i), y);
            y = hn::MulAdd(f, hn::MulAdd(hn::Sub(f, splat(1.0f)), bend, rise), y);
        }
        const vfloat sum =
            hn::MulAdd(y, hn::MulAdd(index, cos_slope, cos), load(out + i));
        const vfloat turned =
            hn::MulAdd(swapped(y), hn::MulAdd(index, sin_slope, sin), sum);
        index = hn::Add(index, splat(width / 2));
        return turned;
    };
    size_t i = 0;
    for (; i + 2 * width <= 2 * samples; i += 2 * width) {
        const vfloat first = next(i), second = next(i + width);
        store(first, out + i);
        store(second, out + i + width);
    }
    for (; i + width <= 2 * samples; i += width)
        store(next(i), out + i);
    if (i < 2 * samples)
        store(
            hn::IfThenElse(hn::FirstN(floats(), 2 * samples - i), next(i), load(out + i)),
            out + i);
}

void add_path(const path_job& job, float* out, size_t samples)
{
    with_constant<max_subfilters + 1>(job.rows, [&](auto rows) HWY_ATTR {
        (job.slope != 0 ? add_path_of<rows(), true>
                        : add_path_of<rows(), false>)(job, out, samples);
    });
}
