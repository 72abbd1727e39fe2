// SPDX-License-Identifier: GPL-3.0-or-later
// One path of a channel: farrow.inc's polynomial, on subfilters that all the paths share.

void subfilter_outputs(const farrow_job& job,
                       const float* at,
                       float* const* out,
                       size_t count)
{
    with_constant<max_subfilters + 1, 1>(job.rows, [&](auto rows) HWY_ATTR {
        two_sided<rows>(job, at, count, [&](const vfloat* each, size_t i) POLYFIR_INLINE {
            POLYFIR_UNROLL
            for (size_t k = 0; k < decltype(rows)::value; ++k)
                store_first(each[k], out[k] + i, count - i);
        });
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
        const auto row = [&](size_t k) HWY_ATTR { return load(rows[k] + i); };
        if constexpr (Rows > 0)
            y = interpolated<Rows>(y, load(input + i), f, row);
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
