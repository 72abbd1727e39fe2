// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/delay/delay_stream.h"
#include "kernel/filter/filter_stream.h"
#include "kernel/rate/converter_stream.h"
#include "runner.h"

using namespace gr::polyfir::kernel;

namespace {

runner filter(const std::string& text,
              int job,
              size_t lanes,
              int decimation,
              int interpolation,
              bool repeatable)
{
    const auto stream = std::make_shared<filter_stream>(
        std::make_shared<description>(parse_description(text)),
        filter_setup{ filter_job(job),
                      lanes,
                      lanes == 2,
                      decimation,
                      {},
                      interpolation,
                      repeatable });
    return { [stream](auto in, auto out, size_t count) {
                stream->process(in, count, out);
            },
             lanes,
             1,
             0,
             size_t(std::ceil(stream->rate_change().value())) *
                 (filter_job(job) == filter_job::hilbert ? 2 : 1),
             1,
             stream->explain() };
}

runner delay(const std::string& text, size_t lanes, bool gliding)
{
    const auto design = parse_description(text);
    const bool analytic = design.farrow->analytic;
    const auto stream = std::make_shared<delay_stream>(
        design, delay_stream::setup{ lanes, analytic, 10.37, 1024, {} });
    // Up and down by a sample in every thousand, so that whole samples are crossed.
    return { [stream, gliding, turn = uint64_t{ 0 }](
                 auto in, auto out, size_t count) mutable {
                if (gliding && stream->position() >= turn) {
                    stream->apply(
                        delay_command::glide(stream->delay() < 50 ? 75.9 : 10.37, 65536));
                    turn = stream->position() + 65536;
                }
                stream->process(in, nullptr, count, out, nullptr);
            },
             lanes,
             1,
             0,
             analytic ? 2 / lanes : 1 };
}

runner converter(const std::string& text, int job, std::vector<double> center_freqs)
{
    const auto stream = std::make_shared<converter_stream>(
        std::make_shared<description>(parse_description(text)),
        converter_setup{ converter_job(job), 2, std::move(center_freqs) });
    const double ratio = stream->rate_change().value();
    return { [stream](auto in, auto out, size_t count) {
                stream->collect();
                stream->process(in, count, out, 2 * stream->live().outputs_for(count));
            },
             2,
             1,
             0,
             size_t(std::ceil(ratio * stream->channels())) + (stream->channels() > 1),
             size_t(std::max(ratio, 1.0)),
             stream->explain() };
}

} // namespace

void bind_ours(py::module& m)
{
    m.def("filter", filter);
    m.def("delay", delay);
    m.def("converter", converter);
}
