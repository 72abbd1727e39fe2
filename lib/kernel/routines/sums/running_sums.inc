// SPDX-License-Identifier: GPL-3.0-or-later
// Running sums of length 2^m, as m additions of a delayed copy, with the past in
// registers.

//! Adds, Repeats times each, copies that are Floats, 2 Floats, ... late, below a vector.
//! Several vectors go together, since each one's additions wait on each other.
template <size_t Floats, size_t Repeats, size_t Together>
HWY_INLINE void add_shifted(vfloat (&x)[Together], vfloat* past, vfloat one)
{
    if constexpr (Floats < width) {
        POLYFIR_UNROLL
        for (size_t k = 0; k < Repeats; ++k) {
            POLYFIR_UNROLL
            for (size_t u = 0; u < Together; ++u)
                x[u] = add(later<Floats>(replace(past[k], x[u]), x[u]), x[u], u % 2, one);
        }
        add_shifted<2 * Floats, Repeats>(x, past + Repeats, one);
    }
}

template <size_t Floats, size_t Repeats>
HWY_NOINLINE void
sums_within(const sums_job job, const float* in, float* out, size_t count)
{
    const vfloat one = opaque_one();
    vfloat past[hwy::FloorLog2(width / Floats) * Repeats];
    load_all(past, job.state);
    in_blocks_of<many_registers ? 8 : 4, 2>(
        count, width, [&](auto n, size_t i) POLYFIR_INLINE {
            constexpr size_t together = n;
            vfloat x[together];
            POLYFIR_UNROLL
            for (size_t u = 0; u < together; ++u)
                x[u] = hn::Mul(load(in + i + u * width), splat(job.gain));
            add_shifted<Floats, Repeats>(x, past, one);
            store_all(x, out + i);
        });
    if (job.commit)
        store_all(past, job.state);
}

//! Delays of whole vectors make independent columns, each of which is walked down.
template <size_t Doublings, size_t Repeats>
HWY_NOINLINE void
sums_across(const sums_job job, const float* in, float* out, size_t count)
{
    constexpr size_t held = (2 * Doublings - 1) * Repeats;
    const vfloat gain = splat(job.gain);
    const vfloat one = opaque_one();
    for (size_t first = 0; first < std::min(count, job.floats); first += width) {
        float* const state =
            job.state + ((job.position + first) & (job.floats - 1)) * held;
        vfloat past[held];
        load_all(past, state);
#if POLYFIR_GNU_EXTENSIONS
#pragma GCC unroll 4
#endif
        for (size_t i = first; i < count; i += job.floats) {
            vfloat x = hn::Mul(load(in + i), gain);
            POLYFIR_UNROLL
            for (size_t k = 0; k < Repeats; ++k) {
                x = add(replace(past[k], x), x, k % 2, one);
                if constexpr (Doublings == 2) {
                    vfloat* const two = past + Repeats + 2 * k;
                    x = hn::Add(replace(two[0], replace(two[1], x)), x);
                }
            }
            store(x, out + i);
        }
        if (job.commit)
            store_all(past, state);
    }
}

void sums(const sums_job& job, const float* in, float* out, size_t count)
{
    with_constant<sums_job::max_repeats + 1, 1>(job.repeats, [&](auto n) {
        return job.floats >= width
                   ? (job.doublings == 1 ? sums_across<1, n> : sums_across<2, n>)
               : job.floats == 1 ? sums_within<1, n>
               : job.floats == 2 ? sums_within<2, n>
               : job.floats == 4 ? sums_within<std::min<size_t>(4, width / 2), n>
                                 : sums_within<width / 2, n>;
    })(job, in, out, count);
}

//! a - b, and in \p error what rounding took from that: D. Knuth's two-sum. Most of it is
//! done in the multipliers, as in add().
HWY_INLINE vfloat two_difference(vfloat a, vfloat b, vfloat& error, vfloat one)
{
    const auto less = [one](vfloat x, vfloat y) HWY_ATTR {
        return HWY_NATIVE_FMA ? hn::NegMulAdd(y, one, x) : hn::Sub(x, y);
    };
    const vfloat result = hn::Sub(a, b), from_b = less(a, result);
    error = add(less(a, add(result, from_b, true, one)), less(from_b, b), true, one);
    return result;
}

void difference(const float* in, size_t lanes, float* errors, float* out, size_t count)
{
    constexpr size_t vectors = vector_pair / width;
    vfloat carried[vectors];
    load_all(carried, errors);
    const vfloat one = opaque_one();
    for (size_t pair = 0; pair < count; pair += vector_pair) {
        POLYFIR_UNROLL
        for (size_t v = 0; v < vectors; ++v) {
            const size_t at = pair + v * width;
            vfloat own;
            const vfloat plain =
                two_difference(load_once(in + at), load_once(in + at - lanes), own, one);
            const vfloat owed = hn::Add(own, carried[v]);
            const vfloat y = hn::Add(plain, owed),
                         rest = hn::Sub(owed, hn::Sub(y, plain));
            store(y, out + at);
            carried[v] = hn::IfThenElseZero(hn::Eq(rest, rest), rest); // No NaN is kept.
        }
    }
    store_all(carried, errors);
}
