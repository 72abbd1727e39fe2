// SPDX-License-Identifier: GPL-3.0-or-later
// The angle from each complex sample to the next, which is a frequency discriminator.

//! atan2(y, x) within 1e-6, and 0 at the origin.
HWY_INLINE vfloat angle_of(vfloat x, vfloat y)
{
    // atan(t) / t on [0, 1] in powers of t^2, highest first: a fit of least peak error.
    constexpr float series[] = { 0.0068117975f, -0.0336042334f, 0.079623687f,
                                 -0.132333429f, 0.198078157f,   -0.333173681f,
                                 0.999996112f };
    constexpr float half_turn = 3.14159265358979f;
    const vfloat zero = hn::Zero(floats()), across = hn::Abs(x), up = hn::Abs(y);
    const auto steep = hn::Gt(up, across);
    const vfloat larger = hn::IfThenElse(steep, up, across),
                 smaller = hn::IfThenElse(steep, across, up);
    const vfloat t = hn::IfThenZeroElse(hn::Eq(larger, zero), hn::Div(smaller, larger));
    vfloat sum = zero;
    POLYFIR_UNROLL
    for (const float coefficient : series)
        sum = hn::MulAdd(sum, hn::Mul(t, t), splat(coefficient));
    vfloat angle = hn::Mul(sum, t);
    angle = hn::IfThenElse(steep, hn::Sub(splat(half_turn / 2), angle), angle);
    angle = hn::IfThenElse(hn::Lt(x, zero), hn::Sub(splat(half_turn), angle), angle);
    return hn::IfThenElse(hn::Lt(y, zero), hn::Neg(angle), angle);
}

//! A vector of outputs, from one sample more than that.
HWY_INLINE vfloat phase_steps_at(const float* in)
{
    vfloat a, b, c, d; // (c + jd) (a - jb)
    hn::LoadInterleaved2(floats(), in, a, b);
    hn::LoadInterleaved2(floats(), in + 2, c, d);
    // Not fused, so that equal or opposite samples give an imaginary part of just 0.
    return angle_of(hn::Add(hn::Mul(c, a), hn::Mul(d, b)),
                    hn::Sub(hn::Mul(d, a), hn::Mul(c, b)));
}

void phase_steps(const float* in, float gain, float* out, size_t outputs)
{
    size_t i = 0;
    for (; i + width <= outputs; i += width)
        store(hn::Mul(phase_steps_at(in + 2 * i), splat(gain)), out + i);
    if (i < outputs) {
        float rest[2 * width + 2] = {};
        std::copy_n(in + 2 * i, 2 * (outputs - i + 1), rest);
        store_first(hn::Mul(phase_steps_at(rest), splat(gain)), out + i, outputs - i);
    }
}
