// SPDX-License-Identifier: GPL-3.0-or-later
#include "method.h"

namespace gr::polyfir::kernel {

dense_filter::dense_filter(const resample_stage& stage, size_t step)
    : source(stage.source)
{
    // Outputs that nothing reads take their phases of the taps with them.
    const ratio kept = ratio{ stage.up, stage.down } * ratio{ 1, int64_t(step) };
    up = kept.up;
    down = kept.down;
    is_complex = !stage.imaginary_taps.empty();
    for (size_t k = 0; k < stage.taps.size(); k += stage.up / up)
        taps.emplace_back(stage.taps[k], is_complex ? stage.imaginary_taps[k] : 0);
    while (taps.size() > 1 && taps.back() == 0.0)
        taps.pop_back();
    delay = leading_zeros(taps) / up;
    taps.erase(taps.begin(), taps.begin() + delay * up);
}

std::string dense_filter::sizes() const
{
    return text(is_complex ? "{} complex taps" : "{} taps", taps.size()) +
           (up > 1 ? text(", up {}", up) : "") +
           (down > 1 ? text(", down {}", down) : "");
}

size_t offer::step() const { return skips ? job->step : 1; }

uint32_t
convolver::attach(std::unique_ptr<convolver> made, const problem& job, layout& to)
{
    const dense_filter& filter = *job.filter;
    made->d_up = filter.up;
    made->d_down = filter.down;
    made->d_delay = filter.delay;
    // A period may have begun with the last input of the tile before.
    made->d_in =
        to.read(filter.source, filter.delay, 1, (made->history() + 1) * job.lanes).line;
    const uint32_t out = made->d_out = to.add_line(job.rate, job.step);
    if (!job.exact && filter.up > 1)
        to.lines[out].history = vector_pair; // To spill into.
    to.add(std::move(made));
    return out;
}

void convolver::run(workspace& space)
{
    const auto [first, count, out] = space.fresh(d_out);
    const uint64_t period = d_up > 1 ? first / d_up : first;
    if (count && out)
        convolve(space.at(d_in, period * d_down - d_delay), first, count, out);
}

} // namespace gr::polyfir::kernel
