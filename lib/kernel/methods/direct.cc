// SPDX-License-Identifier: GPL-3.0-or-later
// The direct form: each tap times its sample, with any symmetry folded. It computes any
// stage whose taps can be written out at one rate.
#include "kernel/parts/direct_form.h"
#include "method.h"

namespace gr::polyfir::kernel {
namespace {

//! 1 if \p b is \p a backwards, -1 if it is that negated, else 0.
int mirror_sign(const std::vector<double>& a, const std::vector<double>& b)
{
    // Taps computed in float64 may be symmetric only to their last bits.
    double tolerance = 0;
    for (double tap : a)
        tolerance = std::max(tolerance, 1e-12 * std::abs(tap));
    for (int sign : { 1, -1 })
        if (std::equal(a.begin(), a.end(), b.rbegin(), b.rend(), [=](double x, double y) {
                return std::abs(x - sign * y) <= tolerance;
            }))
            return sign;
    return 0;
}

//! Calls visit(term, the term that holds its mirror image, sign, floats between its taps'
//! samples). A term folds with itself or, failing that, with the next; or has the sign 0.
template <class Visit>
void for_each_fold(const problem& job, const fir_stage& fir, size_t step, Visit visit)
{
    // Taps `stride` floats apart fall into width / stride runs. With fewer than about two
    // pairs in each, loading both its ends takes longer than the products that folding
    // saves.
    constexpr size_t most_unfolded_in_a_run = 4;
    const size_t width = job.routines.width;
    for (auto term = fir.terms.begin(); term != fir.terms.end(); ++term) {
        const auto first = term, next = term + 1;
        const size_t stride = std::lcm(size_t(term->stride), step) / step * job.lanes;
        int sign = term->taps.size() > 1 ? mirror_sign(term->taps, term->taps) : 0;
        if (sign && term->stride % step == 0 && stride < width &&
            term->used() * stride <= most_unfolded_in_a_run * width)
            sign = 0;
        else if (!sign && next != fir.terms.end() && next->stride == term->stride &&
                 (sign = mirror_sign(term->taps, next->taps)))
            term = next;
        visit(*first, *term, sign, stride);
    }
}

offer offer_of_sums(const problem& job, fir_stage fir)
{
    size_t taps = 0;
    double loads = 0, products = 0, fixed = costs::copy;
    for_each_fold(
        job, fir, job.step, [&](auto& term, auto& mirror, int sign, size_t stride) {
            const double used = term.used() + (&mirror != &term) * mirror.used();
            const double block = job.routines.block;
            // Taps share a run if they are in one phase, and whole vectors apart.
            const double phases = job.step / std::gcd(job.step, size_t(term.stride));
            const double runs =
                std::min(used, phases * std::max<double>(job.routines.width / stride, 1));
            loads += costs::load * (runs * (block - 1) + used) / block;
            products += sign ? costs::product * used / 2 : costs::rate_product * used;
            fixed += costs::run * runs / (sign ? 2 : 1);
            taps += used;
        });
    return { text(taps == 1 ? "{} tap" : "{} taps", taps),
             { job.vectors(fixed + std::hypot(loads, products)) },
             [&job, fir](layout& to) {
                 return add_direct_sums(job, fir, job.step, to);
             } };
}

} // namespace

uint32_t
add_direct_sums(const problem& job, const fir_stage& fir, size_t step, layout& to)
{
    std::vector<fir_tap> taps;
    std::vector<size_t> strides;
    const auto point = [&](const fir_term& term, size_t k) {
        return to.read(term.source, term.delay + k * term.stride, step);
    };
    for_each_fold(job, fir, step, [&](auto& term, auto& mirror, int sign, size_t stride) {
        const size_t last = term.taps.size() - 1;
        const bool with_itself = sign && &term == &mirror;
        // The centre tap, halved and paired with itself, can join its neighbours' run.
        for (size_t k = 0; k <= (with_itself ? last / 2 : last); ++k)
            if (const float tap = term.taps[k] * (with_itself && 2 * k == last ? 0.5 : 1);
                tap != 0)
                taps.push_back(
                    { point(term, k), point(mirror, sign ? last - k : k), sign, tap });
        strides.push_back(stride);
    });
    const uint32_t out = to.add_line(job.rate, step);
    if (taps.size() == 1 && taps[0].sign == 0 && taps[0].coefficient == 1) {
        to.add_function([out, from = taps[0].near](workspace& space) { // An exact copy.
            std::memcpy(space.heads[out],
                        space.heads[from.line] - from.age,
                        space.lines[out].filled() * sizeof(float));
        });
        return out;
    }
    const size_t tile =
        size_t(to.tile * job.whole.per_input(job.rate)) / step * job.lanes;
    direct_form sums(
        std::move(taps), strides, std::max(round_up(tile), vector_pair), job.routines);
    to.add_function([out, sums = std::move(sums)](workspace& space) {
        // From the head, whose stores are aligned, unless that takes a vector pair more.
        const line& own = space.lines[out];
        if (const size_t count = round_up(own.filled() - own.settled()))
            sums.run(space.heads.data(),
                     space.heads[out],
                     count,
                     count < own.filled() ? own.settled() : 0);
    });
    return out;
}

offers offer_direct(const problem& job)
{
    if (const auto* fir = job.as<fir_stage>())
        return { offer_of_sums(job, *fir) };
    if (const auto* sums = job.as<running_sums_stage>())
        return { offer_of_sums(job, { { sums->as_term() } }) };
    if (const auto* sum = job.as<recursive_stage>()) {
        fir_term term{ sum->source, sum->delay, sum->stride, {} };
        sum->for_each_response([&](int64_t, size_t level, double value) {
            if (level == 0)
                term.taps.push_back(value);
        });
        return { offer_of_sums(job, { { term } }) };
    }
    const auto* change = job.as<resample_stage>();
    if (!change || !change->picks())
        return {};
    const auto pick = [&job, change](layout& to) {
        return to.read(change->source, 0, job.step * change->down).line;
    };
    return { { text("1 sample of {}", change->down), { 0 }, pick } };
}

} // namespace gr::polyfir::kernel
