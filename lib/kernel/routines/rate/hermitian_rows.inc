// SPDX-License-Identifier: GPL-3.0-or-later
// A decimator with tuned symmetric taps. methods/hermitian_rows.cc has the method.

//! Writes a vector for each row: the products, not yet summed across it, of the output
//! that ends there. The first Segments - 1 lack their past.
template <size_t Segments, size_t Padded, class T>
HWY_NOINLINE void fold_rows(const rows_job& job, const T* in, float* out, size_t rows)
{
    constexpr size_t columns = Padded / width, entries = 2 * Segments;
    // As much of the table as fits in registers; the rest is loaded as it is used.
    constexpr size_t room = (many_registers             ? 29
                             : std::is_same_v<T, float> ? 14
                                                        : 13) -
                            3 * Segments;
    constexpr size_t in_registers = std::min(columns * entries, room);
    vfloat held[in_registers], carried[Segments];
    load_all(held, job.table);
    zero_all(carried);
    const float* const table = job.table;
    const size_t pitch = 2 * job.row;
    for (const float* const end = out + rows * width; out != end; out += width) {
        const T* const start = std::exchange(in, in + pitch);
        vfloat sums[entries]; // P's two parts and Q's, for each pair of segments.
        POLYFIR_UNROLL
        for (size_t c = 0; c < columns; ++c) {
            const vfloat a = load_scaled<false>(start + c * width);
            const vfloat b = load_scaled<true>(in - (c + 1) * width);
            const vfloat sum = hn::Add(a, b), difference = hn::Sub(a, b);
            POLYFIR_UNROLL
            for (size_t e = 0; e < entries; ++e) {
                const size_t i = c * entries + e;
                const vfloat taps =
                    i < in_registers ? held[i % in_registers] : load(table + i * width);
                const vfloat x = e % 4 == 0 || e % 4 == 3 ? sum : difference;
                sums[e] = c ? hn::MulAdd(taps, x, sums[e]) : hn::Mul(taps, x);
            }
        }
        const auto joined = [&](size_t e) HWY_ATTR {
            return hn::Add(sums[e], swapped(sums[e + 1]));
        };
        POLYFIR_UNROLL
        for (size_t s = 0; s < Segments; ++s) {
            const size_t mirror = Segments - 1 - s, e = 4 * std::min(s, mirror);
            const vfloat own = s == mirror  ? joined(e)
                               : s < mirror ? hn::Add(joined(e), joined(e + 2))
                                            : hn::Sub(joined(e), joined(e + 2));
            carried[s] = mirror ? hn::Add(own, carried[s + 1]) : own;
        }
        store(carried[0], out);
    }
}

//! Sums each of \p outputs vectors across its samples.
[[maybe_unused]] HWY_NOINLINE void sum_rows(
    const rows_job& job, const float* products, float scale, float* out, size_t outputs)
{
    constexpr size_t together = width / 2;
    const vfloat added = broadcast(job.bias);
    const auto sum = [&](size_t first, auto place) HWY_ATTR {
        vfloat rows[together];
        POLYFIR_UNROLL
        for (size_t r = 0; r < together; ++r)
            rows[r] = load_once(products + place(first + r) * width);
        return hn::MulAdd(transposing_sum<2>(rows), splat(scale), added);
    };
    size_t done = 0;
    for (; done + together <= outputs; done += together)
        store(sum(done, [](size_t i) { return i; }), out + 2 * done);
    if (done < outputs)
        store_first(sum(done, [=](size_t i) { return std::min(i, outputs - 1); }),
                    out + 2 * done,
                    2 * (outputs - done));
}

void decimate_rows(const rows_job& job, samples_in in, float* out, size_t outputs)
{
    using of = rows_job;
    constexpr size_t stretch = 256; // Outputs, whose products stay in the L1 cache.
    HWY_ALIGN float products[(stretch + of::most_segments) * width];
    const size_t earlier = job.segments - 1,
                 steps = round_up(job.row, of::step) / of::step;
    in.visit([&]([[maybe_unused]] auto* from) HWY_ATTR {
        if constexpr (width <= of::widest) {
            using T = std::decay_t<decltype(*from)>;
            const auto with_steps = [steps](auto segments) {
                return with_constant<of::longest / of::step + 1, of::shortest / of::step>(
                    steps, [](auto n) {
                        return &fold_rows<decltype(segments)::value, n * of::step, T>;
                    });
            };
            const auto fold = with_constant<of::most_segments + 1, of::fewest_segments>(
                job.segments, with_steps);
            for (size_t done = 0; done < outputs; done += stretch, out += 2 * stretch) {
                const size_t count = std::min(stretch, outputs - done);
                fold(job, from + 2 * done * job.row, products, earlier + count);
                sum_rows(job, products + earlier * width, 1 / scale_of<T>, out, count);
            }
        }
    });
}
