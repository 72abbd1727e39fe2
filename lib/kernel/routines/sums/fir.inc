// SPDX-License-Identifier: GPL-3.0-or-later
// The direct form, y[n] = the sum over k of c[k] x[n - k], with vectors across the
// outputs.
//
// parts/direct_form.cc sorts the taps into *runs*, whose samples lie `spacing` apart. So
// do the vectors of a *block* of outputs. Each tap of a run then needs one new vector for
// the whole block; the rest slide along in registers.
//
// A tap is *paired* if the filter's symmetry lets one product serve two samples,
// c (near +- far), as in the textbook's folded FIR.
//
// From the bottom of the file up:
//   fir_range()   covers the outputs with passes if it can, and the rest with blocks.
//   fir_passes()  adds one run at a time to many outputs.
//   fir_blocks()  adds all the runs to one block at a time: pairs by add_sliding(), and
//                 other taps by add_unpaired(); or either by add_adjacent().
// All add the same products in the same order, so where a call ends changes no bit.

//! In vectors of output. A folded block holds a sum and two samples for each, and a tap:
//! 3 B + 1 registers, of 16 or of 32. An unfolded one holds only the sums, and has the
//! eight that keep two multipliers with a latency of four cycles busy.
constexpr size_t folded_block = many_registers ? 8 : 5;
constexpr size_t unfolded_block = many_registers ? 16 : 8;
//! For a range that is shorter than those. A sum waits for its own last product, so fewer
//! vectors would take no less time.
constexpr size_t short_block = 4;

template <int Sign>
HWY_INLINE vfloat fold(vfloat near, vfloat far)
{
    if constexpr (Sign == 0)
        return near;
    return Sign > 0 ? hn::Add(near, far) : hn::Sub(near, far);
}

//! The near samples, a, and the far ones, b. Each tap moves them on by one register.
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
    w.a[Block - 1 - K] = load_once(w.near -= spacing);
    w.b[K] = load_once(w.far += spacing);
    if constexpr (K + 1 < Block)
        return slide<Sign, K + 1>(sums, w, taps, end, spacing);
    return true;
}

//! Adds a run of pairs, loading each sample once. Output j takes the sum over k of
//! taps[k] (near[j - k] +- far[j + k]), in units of \p spacing.
template <int Sign, size_t Block>
HWY_INLINE void add_sliding(vfloat (&sums)[Block],
                            const float* near,
                            const float* far,
                            const float* taps,
                            size_t count,
                            size_t spacing)
{
    window<Block> w;
    load_all(w.a, near, spacing);
    load_all(w.b, far, spacing);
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

//! Adds the last Taps of each repeat of a run, after any before them in fours. Four taps
//! and a sample are what fits beside the sums.
template <size_t Taps, size_t Block>
HWY_INLINE void add_repeats(vfloat (&sums)[Block],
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

template <size_t Block>
HWY_INLINE void add_unpaired(vfloat (&sums)[Block],
                             const float* near,
                             const float* taps,
                             const fir_run run,
                             size_t spacing)
{
    if (run.taps == 1)
        add_repeats<1>(sums, near, taps, run, spacing);
    else if (run.taps % 4 == 2)
        add_repeats<2>(sums, near, taps, run, spacing);
    else if (run.taps % 4 == 3)
        add_repeats<3>(sums, near, taps, run, spacing);
    else if (run.taps % 4 == 0)
        add_repeats<4>(sums, near, taps, run, spacing);
    else // A lone last tap would load a vector for each product, so it joins a four.
        add_repeats<5>(sums, near, taps, run, spacing);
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

//! How a block's vectors lie: `spacing` apart, which is one vector or is more; or side by
//! side whatever the spacing, which shares no loads but fits any count.
enum class walk { dense, strided, adjacent };

//! Adds the runs from \p run to \p end, and moves \p taps past theirs.
template <int Sign, walk Walk, size_t Block>
HWY_INLINE void add_runs(vfloat (&sums)[Block],
                         const fir_run* run,
                         const fir_run* end,
                         const float*& taps,
                         const float* const* lines,
                         size_t index,
                         size_t spacing)
{
    for (; run != end; ++run) {
        const float* near = lines[run->near_line] + index + run->near_offset;
        if constexpr (Sign == 0 && Walk != walk::adjacent) {
            add_unpaired(sums, near, taps, *run, spacing);
            taps += run->taps * run->repeats;
            continue;
        }
        const float* far = lines[run->far_line] + index + run->far_offset;
        for (size_t left = run->repeats;; near -= run->step, far += run->step) {
            if constexpr (Walk == walk::adjacent)
                add_adjacent<Sign>(sums, near, far, taps, run->taps, spacing);
            else
                add_sliding<Sign>(sums, near, far, taps, run->taps, spacing);
            taps += run->taps;
            if (--left == 0)
                break;
        }
    }
}

//! Computes as many whole blocks as fit from output \p index to \p end, and returns where
//! they end. A spacing of several vectors has a block for each; the last may overlap.
//! If it Adds, the sums begin from the outputs that are there.
template <bool Folded, walk Walk, size_t Block, bool Adds = false>
HWY_NOINLINE size_t fir_blocks(const fir_job& given, size_t index, size_t end)
{
    const fir_job job = given; // A copy, which no store can alias.
    const size_t spacing = Walk == walk::dense ? width : job.spacing;
    const size_t apart = Walk == walk::adjacent ? width : spacing;
    const fir_run* const subtracted = job.runs + job.group.symmetric;
    const fir_run* const unpaired = subtracted + job.group.antisymmetric;
    const fir_run* const last = unpaired + job.group.plain;
    for (; index + Block * apart <= end; index += Block * apart)
        for (size_t column = 0; column < apart; column += width) {
            const size_t at = index + std::min(column, apart - width);
            const float* taps = job.coefficients;
            vfloat sums[Block];
            Adds ? load_all(sums, job.out + at, apart) : zero_all(sums);
            if constexpr (Folded) {
                add_runs<1, Walk>(
                    sums, job.runs, subtracted, taps, job.lines, job.first + at, spacing);
                add_runs<-1, Walk>(
                    sums, subtracted, unpaired, taps, job.lines, job.first + at, spacing);
            }
            add_runs<0, Walk>(
                sums, unpaired, last, taps, job.lines, job.first + at, spacing);
            store_all(sums, job.out + at, apart);
        }
    return index;
}

//! Pairs that one pass adds. Each count has code of its own, with no test between taps.
constexpr size_t longest_pass = many_registers ? 10 : 7;
//! So few pairs fit in the registers with all their samples.
constexpr size_t longest_held_pass = many_registers ? 7 : 5;

//! The taps stay in registers while the outputs pass, so each takes only two new samples,
//! where a block would begin by loading all of its own.
template <int Sign, size_t Taps, bool Fresh>
HWY_INLINE void hold_taps(
    const float* near, const float* far, const float* taps, float* out, size_t count)
{
    vfloat held[Taps], a[Taps], b[Taps];
    POLYFIR_UNROLL
    for (size_t k = 0; k < Taps; ++k) {
        held[k] = splat(taps[k]);
        if (k > 0) {
            a[Taps - k] = load_once(near - k * width);
            b[k - 1] = load_once(far + (k - 1) * width);
        }
    }
    const auto output = [&](size_t at, size_t j) HWY_ATTR {
        a[j] = load_once(near + at);
        b[(j + Taps - 1) % Taps] = load_once(far + at + (Taps - 1) * width);
        vfloat sum = Fresh ? hn::Zero(floats()) : load(out + at);
        POLYFIR_UNROLL
        for (size_t k = 0; k < Taps; ++k)
            sum = hn::MulAdd(
                held[k], fold<Sign>(a[(j + Taps - k) % Taps], b[(j + k) % Taps]), sum);
        store(sum, out + at);
    };
    size_t at = 0;
    for (; at + Taps * width <= count; at += Taps * width) {
        POLYFIR_UNROLL
        for (size_t j = 0; j < Taps; ++j)
            output(at + j * width, j);
    }
    POLYFIR_UNROLL
    for (size_t j = 0; j + 1 < Taps; ++j, at += width) {
        if (at == count)
            return;
        output(at, j);
    }
}

//! Adds Taps pairs to the dense vectors of \p count floats, or begins them if \p fresh.
template <int Sign, size_t Taps>
HWY_NOINLINE void pass_of(const float* near,
                          const float* far,
                          const float* taps,
                          bool fresh,
                          float* out,
                          size_t count)
{
    if constexpr (Taps <= longest_held_pass) {
        fresh ? hold_taps<Sign, Taps, true>(near, far, taps, out, count)
              : hold_taps<Sign, Taps, false>(near, far, taps, out, count);
    } else {
        in_blocks_of<folded_block, 1>(
            count, width, [&](auto block, size_t at) POLYFIR_INLINE {
                vfloat sums[block];
                fresh ? zero_all(sums) : load_all(sums, out + at);
                add_sliding<Sign>(sums, near + at, far + at, taps, Taps, width);
                store_all(sums, out + at);
            });
    }
}

//! Dense outputs from \p index to \p end, a run at a time in place of a block at a time.
//! The operations are the same, but finding a run is paid once, and no block waits for
//! the one before.
void fir_passes(const fir_job& job, size_t index, size_t end)
{
    const float* taps = job.coefficients;
    float* const out = job.out + index;
    const size_t paired = job.group.symmetric + job.group.antisymmetric;
    for (size_t r = 0; r < paired; ++r) {
        const fir_run& run = job.runs[r];
        const float* near =
            job.lines[run.near_line] + job.first + index + run.near_offset;
        const float* far = job.lines[run.far_line] + job.first + index + run.far_offset;
        for (size_t left = run.repeats; left; --left, near -= run.step, far += run.step)
            for (size_t k = 0, part; k < run.taps; k += part, taps += part) {
                // In one pass, or in about equal held ones.
                const size_t rest = run.taps - k,
                             passes = (rest - 1) / longest_held_pass + 1;
                part = rest <= longest_pass ? rest : rest / passes;
                const auto pass = with_constant<longest_pass + 1, 1>(part, [&](auto n) {
                    return r < job.group.symmetric ? pass_of<1, n> : pass_of<-1, n>;
                });
                const bool fresh = taps == job.coefficients;
                pass(near - k * width, far + k * width, taps, fresh, out, end - index);
            }
    }
    if (job.group.plain) {
        fir_job rest = job;
        rest.group = { job.group.plain, 0, 0 };
        rest.runs += paired;
        rest.coefficients = taps;
        fir_blocks<false, walk::dense, unfolded_block, true>(rest, index, end);
    }
}

//! Covers a range with ever smaller and slower blocks. A block may also be moved back to
//! end where the range does, since the outputs that it redoes come out the same.
template <bool Folded>
void fir_range(const fir_job& job, size_t count)
{
    constexpr size_t vectors = Folded ? folded_block : unfolded_block;
    size_t done = 0;
    // Adjacent vectors take over twice as long each, so a block is worth redoing for the
    // sake of two fifths of it.
    const auto cover = [&](auto blocks, size_t size) {
        if (count - done >= size)
            done = blocks(job, done, count);
        if (count >= size && 5 * (count - done) > 2 * size)
            done = blocks(job, count - size, count);
    };
    const bool dense = job.spacing == width;
    if (Folded && dense) {
        // Passes repay their stores from about four blocks on, and stay in the L1 cache.
        constexpr size_t shortest = 4 * vectors * width,
                         longest = 4 * folded_block * unfolded_block * width;
        const size_t end =
            round_down(count, job.group.plain ? unfolded_block * width : width);
        for (size_t part; end >= done + shortest; done += part) {
            part = end - done < longest + shortest ? end - done : longest;
            fir_passes(job, done, done + part);
        }
    }
    cover(dense ? fir_blocks<Folded, walk::dense, vectors>
                : fir_blocks<Folded, walk::strided, vectors>,
          vectors * job.spacing);
    cover(dense ? fir_blocks<Folded, walk::dense, short_block>
                : fir_blocks<Folded, walk::strided, short_block>,
          short_block * job.spacing);
    cover(fir_blocks<Folded, walk::adjacent, short_block>, short_block * width);
    cover(fir_blocks<Folded, walk::adjacent, 2>, 2 * width);
    if (done < count)
        fir_blocks<Folded, walk::adjacent, 2>(job, count - 2 * width, count);
}

void fir(const fir_job& job, size_t count)
{
    const bool folded = job.group.symmetric || job.group.antisymmetric;
    (folded ? fir_range<true> : fir_range<false>)(job, count);
}

void add_compensated(const float* terms, float* totals, float* excess, size_t count)
{
    for (size_t i = 0; i < count; i += width) {
        const vfloat before = load(totals + i);
        const vfloat term = hn::Sub(load(terms + i), load(excess + i));
        const vfloat after = hn::Add(before, term);
        store(hn::Sub(hn::Sub(after, before), term), excess + i);
        store(after, totals + i);
    }
}
