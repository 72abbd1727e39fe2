// SPDX-License-Identifier: GPL-3.0-or-later
// Sparse FIR sums, vectorised across outputs.
//
// A block of outputs lies `spacing` apart, as do the samples of a run's taps. Each tap
// then needs one new vector for the whole block; the rest slide along in registers.

//! A sum and two samples for each, and a tap, must fit in the registers.
constexpr size_t fir_block = many_registers ? 8 : 5;
constexpr size_t unpaired_block = many_registers ? 16 : 8;

template <int Sign>
HWY_INLINE vfloat fold(vfloat near, vfloat far)
{
    if constexpr (Sign == 0)
        return near;
    return Sign > 0 ? hn::Add(near, far) : hn::Sub(near, far);
}

template <size_t Block>
struct window {
    HWY_INLINE window() {} // An implicit one is not compiled for the instruction set.

    vfloat a[Block];
    vfloat b[Block];
    const float* near;
    const float* far;
};

//! Adds taps K to Block - 1 of one rotation of the registers, after which each vector is
//! in its first register again. Returns whether taps remain.
template <int Sign, size_t K, size_t Block>
HWY_INLINE bool slide(vfloat (&sums)[Block],
                      window<Block>& w,
                      const float*& taps,
                      const float* end,
                      size_t spacing)
{
    const vfloat tap = splat(*taps);
    POLYFIR_UNROLL
    for (size_t j = 0; j < Block; ++j)
        sums[j] = hn::MulAdd(
            tap, fold<Sign>(w.a[(j + Block - K) % Block], w.b[(j + K) % Block]), sums[j]);
    if (++taps == end)
        return false;
    w.a[Block - 1 - K] = load(w.near -= spacing);
    w.b[K] = load(w.far += spacing);
    if constexpr (K + 1 < Block)
        return slide<Sign, K + 1>(sums, w, taps, end, spacing);
    return true;
}

//! Adds a run to outputs `spacing` apart, loading each sample once.
template <int Sign, size_t Block>
HWY_INLINE void add_sliding(vfloat (&sums)[Block],
                            const float* near,
                            const float* far,
                            const float* taps,
                            size_t count,
                            size_t spacing)
{
    window<Block> w;
    POLYFIR_UNROLL
    for (size_t j = 0; j < Block; ++j) {
        w.a[j] = load(near + j * spacing);
        w.b[j] = load(far + j * spacing);
    }
    w.near = near;
    w.far = far + (Block - 1) * spacing;
    for (const float* const end = taps + count;
         slide<Sign, 0>(sums, w, taps, end, spacing);) {
    }
}

//! Adds a few unpaired taps, which stay in registers while the samples pass.
template <size_t Taps, size_t Block>
HWY_INLINE void
add_passing(vfloat (&sums)[Block], const float* near, const float* taps, size_t spacing)
{
    vfloat held[Taps];
    POLYFIR_UNROLL
    for (size_t k = 0; k < Taps; ++k)
        held[k] = splat(taps[k]);
    near += Block * spacing;
    POLYFIR_UNROLL
    for (size_t age = 0; age < Block + Taps - 1; ++age) {
        const vfloat x = load_once(near -= spacing);
        POLYFIR_UNROLL
        for (size_t k = 0; k < Taps; ++k)
            if (const size_t j = Block - 1 + k - age; j < Block)
                sums[j] = hn::MulAdd(held[k], x, sums[j]);
    }
}

//! Adds the last Taps of each repeat of a run, after any before them in fours.
template <size_t Taps, size_t Block>
HWY_INLINE void add_unpaired(vfloat (&sums)[Block],
                             const float* near,
                             const float* taps,
                             const fir_run run,
                             size_t spacing)
{
    for (size_t r = 0; r < run.repeats; ++r, near -= run.step, taps += Taps) {
        const float* at = near;
        for (size_t left = run.taps; Taps >= 2 && left > Taps;
             left -= 4, taps += 4, at -= 4 * spacing)
            add_passing<4>(sums, at, taps, spacing);
        add_passing<Taps>(sums, at, taps, spacing);
    }
}

//! Adds a run to adjacent outputs, with the same operations as add_sliding().
template <int Sign, size_t Block>
HWY_INLINE void add_adjacent(vfloat (&sums)[Block],
                             const float* near,
                             const float* far,
                             const float* taps,
                             size_t count,
                             size_t spacing)
{
    for (size_t k = 0; k < count; ++k, near -= spacing, far += spacing) {
        const vfloat tap = splat(taps[k]);
        POLYFIR_UNROLL
        for (size_t j = 0; j < Block; ++j) {
            const vfloat a = load(near + j * width);
            sums[j] =
                hn::MulAdd(tap, fold<Sign>(a, Sign ? load(far + j * width) : a), sums[j]);
        }
    }
}

enum class walk { dense, strided, adjacent };

struct fir_cursor {
    const fir_run* run;
    const float* taps;
    const float* const* lines;
    size_t index;
    size_t spacing;
};

template <int Sign, walk Walk, size_t Block>
HWY_INLINE void add_runs(vfloat (&sums)[Block], fir_cursor& at, size_t runs)
{
    for (const fir_run* const end = at.run + runs; at.run != end; ++at.run) {
        const fir_run run = *at.run;
        const float* near = at.lines[run.near_line] + at.index + run.near_offset;
        const float* far = at.lines[run.far_line] + at.index + run.far_offset;
        const float* taps = std::exchange(at.taps, at.taps + run.taps * run.repeats);
        const size_t spacing = Walk == walk::dense ? width : at.spacing;
        if constexpr (Sign == 0 && Walk != walk::adjacent) {
            if (run.taps == 1)
                add_unpaired<1>(sums, near, taps, run, spacing);
            else if (run.taps % 4 == 2)
                add_unpaired<2>(sums, near, taps, run, spacing);
            else if (run.taps % 4 == 3)
                add_unpaired<3>(sums, near, taps, run, spacing);
            else if (run.taps % 4 == 0)
                add_unpaired<4>(sums, near, taps, run, spacing);
            else
                add_unpaired<5>(sums, near, taps, run, spacing);
        } else {
            for (size_t r = 0; r < run.repeats;
                 ++r, near -= run.step, far += run.step, taps += run.taps) {
                if constexpr (Walk == walk::adjacent)
                    add_adjacent<Sign>(sums, near, far, taps, run.taps, spacing);
                else
                    add_sliding<Sign>(sums, near, far, taps, run.taps, spacing);
            }
        }
    }
}

template <walk Walk, size_t Block>
HWY_INLINE void sum_group(vfloat (&sums)[Block], fir_cursor& at, const fir_group& group)
{
    POLYFIR_UNROLL
    for (size_t j = 0; j < Block; ++j)
        sums[j] = hn::Zero(floats());
    if constexpr (Block <= fir_block) {
        add_runs<1, Walk>(sums, at, group.symmetric);
        add_runs<-1, Walk>(sums, at, group.antisymmetric);
    }
    add_runs<0, Walk>(sums, at, group.plain);
}

template <walk Walk, size_t Block, bool Long>
HWY_INLINE void
fir_outputs(const fir_job& job, const float* const* lines, float* out, size_t index)
{
    fir_cursor at{ job.runs, job.coefficients, lines, index, job.spacing };
    const size_t apart = Walk == walk::strided ? job.spacing : width;
    vfloat sums[Block];
    if constexpr (Long) {
        // Kahan's summation of the groups keeps a million taps as exact as a hundred.
        HWY_ALIGN float totals[Block * width] = {};
        HWY_ALIGN float excess[Block * width] = {};
        for (size_t g = 0; g < job.group_count; ++g) {
            sum_group<Walk>(sums, at, job.groups[g]);
            POLYFIR_UNROLL
            for (size_t j = 0; j < Block; ++j) {
                const vfloat before = load(totals + j * width);
                const vfloat term = hn::Sub(sums[j], load(excess + j * width));
                sums[j] = hn::Add(before, term);
                store(hn::Sub(hn::Sub(sums[j], before), term), excess + j * width);
                store(sums[j], totals + j * width);
            }
        }
        for (size_t j = 0; j < Block; ++j)
            store(load(totals + j * width), out + index + j * apart);
    } else {
        sum_group<Walk>(sums, at, job.groups[0]);
        POLYFIR_UNROLL
        for (size_t j = 0; j < Block; ++j)
            store(sums[j], out + index + j * apart);
    }
}

//! Computes as many whole blocks as fit from \p index on, and returns where they end.
template <walk Walk, size_t Block, bool Long>
HWY_NOINLINE size_t fir_blocks(
    const fir_job job, const float* const* lines, float* out, size_t index, size_t count)
{
    const size_t apart = Walk == walk::strided ? job.spacing : width;
    for (; index + Block * apart <= count; index += Block * apart)
        for (size_t column = 0; column < apart; column += width)
            fir_outputs<Walk, Block, Long>(
                job, lines, out, index + std::min(column, apart - width));
    return index;
}

//! What whole blocks leave may be redone with outputs before it, which come out the same.
template <bool Long>
void fir_all(const fir_job& job, const float* const* lines, float* out, size_t count)
{
    const auto full = job.spacing == width ? fir_blocks<walk::dense, fir_block, Long>
                                           : fir_blocks<walk::strided, fir_block, Long>;
    const auto half = fir_blocks<walk::strided, fir_block / 2, Long>;
    const size_t block = fir_block * job.spacing;
    size_t done = 0;
    if (!Long && !job.folded && job.spacing == width)
        done = fir_blocks<walk::dense, unpaired_block, false>(job, lines, out, 0, count);
    if (done == count)
        return;
    done = full(job, lines, out, done, count);
    if (done == count)
        return;
    if (done && count - done > block / 2)
        done = full(job, lines, out, count - block, count);
    if (count - done >= block / 2)
        done = half(job, lines, out, done, count);
    if (done && count - done > block / 5)
        done = half(job, lines, out, count - block / 2, count);
    if (done + fir_block * width <= count)
        done = fir_blocks<walk::adjacent, fir_block, Long>(job, lines, out, done, count);
    if (done < count) {
        done = fir_blocks<walk::adjacent, 2, Long>(job, lines, out, done, count);
        done = fir_blocks<walk::adjacent, 1, Long>(job, lines, out, done, count);
        if (done < count)
            fir_blocks<walk::adjacent, 1, Long>(job, lines, out, count - width, count);
    }
}

//! A sum or a difference of two lines, which is too little work to repay blocks.
template <int Sign>
void one_pair(const fir_job& job, const float* const* lines, float* out, size_t count)
{
    const float* const near = lines[job.runs->near_line] + job.runs->near_offset;
    const float* const far = lines[job.runs->far_line] + job.runs->far_offset;
    const vfloat tap = splat(*job.coefficients);
    for (size_t i = 0; i < count; i += width) {
        const size_t at = std::min(i, count - width);
        store(hn::Mul(tap, fold<Sign>(load(near + at), load(far + at))), out + at);
    }
}

void fir(const fir_job& job, const float* const* lines, float* out, size_t count)
{
    const fir_group& first = *job.groups;
    if (first.symmetric + first.antisymmetric == 1 && !first.plain &&
        job.runs->taps * job.runs->repeats == 1)
        return (first.symmetric ? one_pair<1> : one_pair<-1>)(job, lines, out, count);
    (job.group_count > 1 ? fir_all<true> : fir_all<false>)(job, lines, out, count);
}
