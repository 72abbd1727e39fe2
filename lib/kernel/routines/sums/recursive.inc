// SPDX-License-Identifier: GPL-3.0-or-later
// Piecewise-polynomial filters by cascaded accumulators, in float64.
//
// Level r takes each joint's sample with its mirror image's, times that joint's r-th
// jump. With I = 1 / (1 - 1/z), even levels integrate with I and odd ones with
// I - 1/2 for their own input and I - 1 for what comes from above. Those half-sample
// shifts give the mirror image the same coefficients, so one product serves both.

using half_floats = hn::Rebind<float, doubles>;

//! From two vectors of the stream: planes 0 and 2, or 1 and 3.
template <size_t Period, bool Second>
struct deal {
    static constexpr int32_t source(size_t i)
    {
        const size_t plane = Second + 2 * (i / double_width);
        return (i % double_width / Period * planes + plane) * Period + i % Period;
    }
};

//! The reverse: the first or the second vector of the stream.
template <size_t Period, bool Second>
struct gather {
    static constexpr int32_t source(size_t i)
    {
        const size_t sample = (Second * width + i) / Period, plane = sample % planes;
        return plane % 2 * width + plane / 2 * double_width + sample / planes * Period +
               i % Period;
    }
};

template <size_t Period, bool Back>
HWY_INLINE void deal_pairs(vfloat& a, vfloat& b)
{
    if constexpr (2 * Period == double_width) {
        exchange<Period>(a, b);
    } else {
        using first =
            std::conditional_t<Back, gather<Period, false>, deal<Period, false>>;
        using second = std::conditional_t<Back, gather<Period, true>, deal<Period, true>>;
        b = shuffled<second>(replace(a, shuffled<first>(a, b)), b);
    }
}

template <size_t Period>
void to_planes_as(const float* in, double* out, size_t pitch, size_t count)
{
    const auto put = [=](auto half, size_t at) HWY_ATTR {
        hn::StoreU(hn::PromoteTo(doubles(), half), doubles(), out + at);
    };
    if constexpr (Period >= double_width) {
        for (size_t i = 0; i < count; i += double_width)
            put(hn::LoadU(half_floats(), in + i),
                i / Period % planes * pitch + i / Period / planes * Period + i % Period);
    } else {
        for (size_t i = 0; i < count; i += 2 * width) {
            vfloat pairs[2] = { load_once(in + i), load_once(in + i + width) };
            deal_pairs<Period, false>(pairs[0], pairs[1]);
            for (size_t p = 0; p < 2; ++p) {
                put(hn::LowerHalf(half_floats(), pairs[p]), p * pitch + i / planes);
                put(hn::UpperHalf(half_floats(), pairs[p]), (p + 2) * pitch + i / planes);
            }
        }
    }
}

void to_planes(const float* in, size_t period, double* out, size_t pitch, size_t count)
{
    (period == 1   ? to_planes_as<1>
     : period == 2 ? to_planes_as<2>
                   : to_planes_as<4>)(in, out, pitch, count);
}

template <size_t Period>
HWY_INLINE void from_planes(const vdouble (&y)[planes], float* out)
{
    const auto narrow = [&](size_t p)
                            HWY_ATTR { return hn::DemoteTo(half_floats(), y[p]); };
    if constexpr (Period >= double_width) {
        POLYFIR_UNROLL
        for (size_t p = 0; p < planes; ++p)
            hn::StoreU(narrow(p), half_floats(), out + p * Period);
    } else {
        vfloat a = hn::Combine(floats(), narrow(2), narrow(0));
        vfloat b = hn::Combine(floats(), narrow(3), narrow(1));
        deal_pairs<Period, true>(a, b);
        store(a, out);
        store(b, out + width);
    }
}

template <class Pattern>
HWY_INLINE vdouble shuffled_doubles(vdouble a, vdouble b)
{
    return hn::BitCast(
        doubles(), shuffled<Pattern>(hn::BitCast(floats(), a), hn::BitCast(floats(), b)));
}

template <size_t Floats>
struct last_repeated {
    static constexpr int32_t source(size_t i) { return width - Floats + i % Floats; }
};

//! Zeros come in first.
template <size_t Doubles>
HWY_INLINE vdouble later_doubles(vdouble x)
{
    return hn::BitCast(doubles(),
                       later<2 * Doubles>(hn::Zero(floats()), hn::BitCast(floats(), x)));
}

//! Running sums within each vector, over lanes Step apart.
template <size_t Step, size_t Together>
HWY_INLINE void lane_sums(vdouble (&x)[Together])
{
    if constexpr (Step < double_width) {
        POLYFIR_UNROLL
        for (size_t u = 0; u < Together; ++u)
            x[u] = hn::Add(x[u], later_doubles<Step>(x[u]));
        lane_sums<2 * Step>(x);
    }
}

//! Doubles of each plane that go through all levels together.
constexpr size_t stretch = 64;
//! Each is a cache line longer, so that the levels do not meet in the cache.
using level_buffer = double[planes][stretch + 8];

HWY_INLINE vdouble in_every_lane(double value) { return hn::Set(doubles(), value); }
HWY_INLINE vdouble in_every_lane(vdouble value) { return value; }

template <bool Antisymmetric, size_t Together, size_t Levels, class Jump>
HWY_INLINE void add_joint(vdouble (&drive)[Together][Levels],
                          bool first,
                          const double* near,
                          const double* far,
                          const Jump* jumps)
{
    vdouble folded[Together][2];
    POLYFIR_UNROLL
    for (size_t u = 0; u < Together; ++u) {
        const vdouble a = load_once(near + u * double_width);
        const vdouble b = load_once(far + u * double_width);
        folded[u][0] = hn::Sub(a, b);
        folded[u][1] = hn::Add(a, b);
    }
    POLYFIR_UNROLL
    for (size_t r = 0; r < Levels; ++r) {
        const vdouble jump = in_every_lane(jumps[r]);
        POLYFIR_UNROLL
        for (size_t u = 0; u < Together; ++u) {
            const vdouble x = folded[u][(r + Antisymmetric) % 2];
            drive[u][r] = first ? x : hn::MulAdd(jump, x, drive[u][r]);
        }
    }
}

//! Each level's own input over the first joint's jump, for \p count doubles of each plane
//! or a few more. A few Joints keep their addresses and most jumps in registers. With 0
//! the job says how many there are, and several vectors share the loads of those.
template <size_t Levels, bool Antisymmetric, size_t Joints>
HWY_NOINLINE void drives(const recursive_job& job,
                         const double* in,
                         level_buffer* out,
                         size_t count,
                         const float* upcoming)
{
    constexpr size_t together = Joints           ? 1
                                : many_registers ? (Levels > 4 ? 2 : 4)
                                                 : (Levels > 5 ? 1 : 2);
    const size_t joints = Joints ? Joints : job.joints;
    vdouble held[Joints * Levels + 1];
    POLYFIR_UNROLL
    for (size_t k = 0; k < Joints * Levels; ++k)
        held[k] = hn::Set(doubles(), job.jumps[k]);
    for (size_t p = 0; p < planes; ++p) {
        const ptrdiff_t* const offsets = job.offsets + 2 * joints * p;
        const double* from[2 * Joints + 1];
        POLYFIR_UNROLL
        for (size_t k = 0; k < 2 * Joints; ++k)
            from[k] = in + offsets[k];
        prefetch(upcoming + p * count, count);
        for (size_t i = 0; i < count; i += together * double_width) {
            vdouble drive[together][Levels];
            POLYFIR_UNROLL
            for (size_t j = 0; j < Joints; ++j)
                add_joint<Antisymmetric>(drive,
                                         j == 0,
                                         from[2 * j] + i,
                                         from[2 * j + 1] + i,
                                         held + j * Levels);
            const auto add = [&](bool first, size_t j) POLYFIR_INLINE {
                add_joint<Antisymmetric>(drive,
                                         first,
                                         in + i + offsets[2 * j],
                                         in + i + offsets[2 * j + 1],
                                         job.jumps + j * Levels);
            };
            if constexpr (Joints == 0) {
                add(true, 0);
                for (size_t j = 1; j < joints; ++j)
                    add(false, j);
            }
            POLYFIR_UNROLL
            for (size_t k = 0; k < together * Levels; ++k)
                store(drive[k / Levels][k % Levels],
                      &out[k % Levels][p][i + k / Levels * double_width]);
        }
    }
}

template <bool Antisymmetric>
auto drives_for(const recursive_job& job)
{
    return with_constant<max_degree + 2, 1>(job.levels, [&](auto levels) {
        constexpr size_t Levels = levels;
        // Only the layouts that the search usually finds have code of their own.
        if constexpr (Levels >= 3 && Levels <= 5)
            if (job.joints >= 3 && job.joints <= 6)
                return with_constant<7, 3>(
                    job.joints, [](auto n) { return &drives<Levels, Antisymmetric, n>; });
        return &drives<Levels, Antisymmetric, 0>;
    });
}

//! Replaces one level's own input by what it hands down, or writes that to \p out if it
//! is the last. \p above is what it was handed.
template <size_t Period, bool Odd, bool Top, size_t Together>
HWY_INLINE void integrate_vectors(level_buffer& own,
                                  const level_buffer& above,
                                  size_t first,
                                  vdouble& carry,
                                  vdouble one,
                                  vdouble jump,
                                  float* out)
{
    constexpr size_t apart = std::max(Period, double_width);
    vdouble x[Together][planes];
    vdouble totals[Together];
    const vdouble half_jump = hn::Mul(jump, hn::Set(doubles(), 0.5));
    POLYFIR_UNROLL
    for (size_t u = 0; u < Together; ++u) {
        POLYFIR_UNROLL
        for (size_t p = 0; p < planes; ++p) {
            // From the block's start to this plane, less what an odd level holds back.
            const vdouble mine = load_once(&own[p][first + u * apart]);
            const vdouble handed =
                Top ? hn::Zero(doubles()) : load(&above[p][first + u * apart]);
            const vdouble before = p ? totals[u] : hn::Zero(doubles());
            if constexpr (Top)
                totals[u] = hn::MulAdd(jump, mine, before);
            else
                totals[u] = p ? hn::Add(before, hn::MulAdd(jump, mine, handed))
                              : hn::MulAdd(jump, mine, handed);
            x[u][p] = Odd ? hn::MulAdd(half_jump, mine, before) : totals[u];
        }
    }
    // What the blocks before each one in its vector add up to.
    vdouble earlier[Together];
    if constexpr (Period < double_width) {
        POLYFIR_UNROLL
        for (size_t u = 0; u < Together; ++u)
            earlier[u] = later_doubles<Period>(totals[u]);
        if constexpr (2 * Period < double_width)
            lane_sums<Period>(earlier);
    }
    POLYFIR_UNROLL
    for (size_t u = 0; u < Together; ++u) {
        vdouble start = carry;
        if constexpr (Period < double_width)
            start = hn::Add(carry, earlier[u]);
        carry = hn::Add(totals[u], start);
        if constexpr (Period < double_width)
            carry = shuffled_doubles<last_repeated<2 * Period>>(carry, carry);
        const size_t i = first + u * apart;
        POLYFIR_UNROLL
        for (size_t p = 0; p < planes; ++p)
            x[u][p] = add(x[u][p], start, !Odd && p % 2 == 0, one);
        if (!Odd && out) {
            from_planes<Period>(x[u], out + i / Period * Period * planes + i % Period);
        } else {
            POLYFIR_UNROLL
            for (size_t p = 0; p < planes; ++p)
                store(x[u][p], &own[p][i]);
        }
    }
}

template <size_t Period, bool Odd, bool Top>
HWY_NOINLINE void integrate(level_buffer& own,
                            const level_buffer& above,
                            size_t count,
                            double first_jump,
                            double* state,
                            float* out)
{
    constexpr size_t apart = std::max(Period, double_width);
    constexpr size_t together = many_registers ? 4 : 2;
    const vdouble one = opaque_one<double>();
    // A period wider than a vector makes independent columns.
    for (size_t column = 0; column < Period; column += double_width) {
        vdouble carry = load(state + column);
        size_t i = 0;
        for (; i + together * apart <= count; i += together * apart)
            integrate_vectors<Period, Odd, Top, together>(
                own, above, i + column, carry, one, hn::Set(doubles(), first_jump), out);
        for (; i < count; i += apart)
            integrate_vectors<Period, Odd, Top, 1>(
                own, above, i + column, carry, one, hn::Set(doubles(), first_jump), out);
        store(carry, state + column);
    }
}

template <size_t Period>
void recursive_as(const recursive_job& job, const double* in, float* out, size_t count)
{
    const auto drive = job.antisymmetric ? drives_for<true>(job) : drives_for<false>(job);
    static constexpr decltype(&integrate<1, false, false>) integrals[2][2] = {
        { integrate<Period, false, false>, integrate<Period, false, true> },
        { integrate<Period, true, false>, integrate<Period, true, true> }
    };
    HWY_ALIGN level_buffer levels[max_degree + 2];
    for (size_t first = 0; first < count / planes; first += stretch) {
        const size_t part = std::min(stretch, count / planes - first);
        drive(job, in + first, levels, part, job.upcoming + first * planes);
        for (size_t r = job.levels; r-- > 0;)
            integrals[r % 2][r + 1 == job.levels](levels[r],
                                                  levels[r + 1],
                                                  part,
                                                  job.jumps[r],
                                                  job.state + r * state_pitch,
                                                  r ? nullptr : out + first * planes);
    }
}

void recursive(const recursive_job& job, const double* in, float* out, size_t count)
{
    (job.period == 1   ? recursive_as<1>
     : job.period == 2 ? recursive_as<2>
                       : recursive_as<4>)(job, in, out, count);
}

void lane_dot(const double* weights, const double* in, size_t count, double* out)
{
    constexpr size_t vectors = vector_pair / double_width;
    vdouble sums[vectors];
    POLYFIR_UNROLL
    for (size_t v = 0; v < vectors; ++v)
        sums[v] = hn::LoadU(doubles(), out + v * double_width);
    for (size_t i = 0; i < count; i += vector_pair) {
        POLYFIR_UNROLL
        for (size_t v = 0; v < vectors; ++v)
            sums[v] = hn::MulAdd(load(weights + i + v * double_width),
                                 load(in + i + v * double_width),
                                 sums[v]);
    }
    POLYFIR_UNROLL
    for (size_t v = 0; v < vectors; ++v)
        hn::StoreU(sums[v], doubles(), out + v * double_width);
}
