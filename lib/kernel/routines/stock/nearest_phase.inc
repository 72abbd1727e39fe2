// SPDX-License-Identifier: GPL-3.0-or-later
// A short filter for each output, from a table of fractional delays.

//! Rows are short, so a vector holds four floats whatever the instruction set.
using quads = hn::FixedTag<float, 4>;

//! The products of one window and one row, added down to four floats.
template <size_t Lanes>
HWY_INLINE auto row_products(const float* window, const float* row)
{
    auto sum = hn::Mul(hn::LoadU(quads(), window), hn::LoadU(quads(), row));
    POLYFIR_UNROLL
    for (size_t i = 4; i < nearest_phase_job::taps * Lanes; i += 4)
        sum =
            hn::MulAdd(hn::LoadU(quads(), window + i), hn::LoadU(quads(), row + i), sum);
    return sum;
}

//! The sum of each vector's two halves, side by side.
template <class Quad>
HWY_INLINE Quad add_halves(Quad a, Quad b)
{
    return hn::Add(hn::ConcatLowerLower(quads(), b, a),
                   hn::ConcatUpperUpper(quads(), b, a));
}

template <size_t Lanes>
void nearest_phase_of(const nearest_phase_job& job,
                      const float* in,
                      float* out,
                      size_t outputs)
{
    constexpr size_t chunk = 64, together = 4 / Lanes;
    const hn::Rebind<float, doubles> singles;
    const hn::Rebind<int32_t, doubles> integers;
    HWY_ALIGN int32_t wholes[chunk], phases[chunk];
    for (size_t done = 0; done < outputs; done += chunk) {
        const size_t count = std::min(chunk, outputs - done);
        // As in GNU Radio: the fraction is rounded to float32, and then ties go to even.
        const vdouble last = hn::Set(doubles(), outputs - 1.0);
        for (size_t i = 0; i < chunk; i += double_width) {
            const vdouble index = hn::Min(hn::Iota(doubles(), double(done + i)), last);
            const vdouble place = hn::MulAdd(
                index, hn::Set(doubles(), job.step), hn::Set(doubles(), job.start));
            const vdouble whole = hn::Floor(place);
            const auto fraction = hn::DemoteTo(singles, hn::Sub(place, whole));
            hn::Store(hn::DemoteTo(integers, whole), integers, wholes + i);
            hn::Store(hn::NearestInt(hn::Mul(fraction, hn::Set(singles, job.phases))),
                      integers,
                      phases + i);
        }
        const auto products = [&](size_t i) HWY_ATTR {
            return row_products<Lanes>(in + size_t(wholes[i]) * Lanes,
                                       job.rows + phases[i] * job.taps * Lanes);
        };
        for (size_t i = 0; i < count; i += together) {
            auto sums = add_halves(products(i), products(i + 1));
            if constexpr (Lanes == 1) {
                const auto more = add_halves(products(i + 2), products(i + 3));
                sums = hn::Add(hn::ConcatEven(quads(), more, sums),
                               hn::ConcatOdd(quads(), more, sums));
            }
            float* const to = out + (done + i) * Lanes;
            float spare[4];
            const bool fits = i + together <= count;
            hn::StoreU(sums, quads(), fits ? to : spare);
            if (!fits)
                std::copy_n(spare, (count - i) * Lanes, to);
        }
    }
}

void nearest_phase(const nearest_phase_job& job,
                   const float* in,
                   float* out,
                   size_t outputs)
{
    (job.lanes == 1 ? nearest_phase_of<1> : nearest_phase_of<2>)(job, in, out, outputs);
}
