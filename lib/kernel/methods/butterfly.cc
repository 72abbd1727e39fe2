// SPDX-License-Identifier: GPL-3.0-or-later
// Two stages that are a + b and a - b, in one pass. Supersymmetric filters have one for
// each pair of phases that mirror each other. If a and b are two phases of one node, its
// commutator makes the sum and the difference as it deals them out.
#include "method.h"

namespace gr::polyfir::kernel {

offers offer_butterfly(const problem& job)
{
    const auto* const minus = job.as<fir_stage>();
    if (!minus || job.node < 2 || job.steps[job.node - 1] != job.step)
        return {};
    const auto* const plus = std::get_if<fir_stage>(&job.whole.stages[job.node - 2]);
    if (!plus || plus->terms.size() != 2 || minus->terms.size() != 2)
        return {};
    const fir_term &a = plus->terms[0], &b = plus->terms[1];
    const auto is = [](const fir_term& term, const fir_term& like, double tap) {
        return term.source == like.source && term.delay == like.delay &&
               term.taps == std::vector{ tap };
    };
    if (!is(a, a, 1) || !is(b, b, 1) || !is(minus->terms[0], a, 1) ||
        !is(minus->terms[1], b, -1))
        return {};
    offer made{ "a sum and a difference", { job.vectors(costs::copy) } };
    made.stages = 2;
    made.build = [&](layout& to) {
        std::optional<uint32_t> sum;
        if (a.source == b.source)
            sum = to.read_pair(a.source, a.delay, b.delay, job.step);
        if (!sum) {
            const tap_point x = to.read(a.source, a.delay, job.step);
            const tap_point y = to.read(b.source, b.delay, job.step);
            const uint32_t out = *(sum = to.add_line(job.rate, job.step));
            to.add_line(job.rate, job.step);
            to.add_function([=](workspace& space) {
                space.routines.butterfly({ space.at(x), space.at(y) },
                                         { space.heads[out], space.heads[out + 1] },
                                         space.lines[out].filled());
            });
        }
        to.bind(job.node - 1, *sum, job.step);
        return *sum + 1;
    };
    return { made };
}

} // namespace gr::polyfir::kernel
