// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/buffer.h"
#include "kernel/rate/converter_stream.h"
#include "runner.h"

#include <chrono>
#include <random>

using namespace gr::polyfir::kernel;

namespace {

//! A runner with buffers of the size that the blocks ask the scheduler for, full of
//! noise.
class lane
{
public:
    lane(runner who, size_t call, float level)
        : d_who(std::move(who)),
          d_call(round_up(std::max<size_t>(call / d_who.rise, 1), d_who.multiple)),
          d_calls(std::max<size_t>(65536 / d_who.expansion / d_call, 1)),
          d_in((d_calls * d_call + d_who.lookahead + 64) * d_who.lanes),
          d_out((d_calls * d_call + max_channels) * d_who.lanes * d_who.expansion)
    {
        std::mt19937 random(1);
        std::normal_distribution<float> normal;
        for (size_t i = 0; i < (d_calls * d_call + d_who.lookahead) * d_who.lanes; ++i)
            d_in[i] = level * normal(random);
    }

    //! Input samples a second, over at least \p seconds.
    double rate(double seconds)
    {
        using clock = std::chrono::steady_clock;
        const auto start = clock::now();
        for (size_t samples = 0;;) {
            for (size_t at = 0; at < d_calls * d_call * d_who.lanes;
                 at += d_call * d_who.lanes)
                d_who.run(&d_in[at], &d_out[at * d_who.expansion], d_call);
            samples += d_calls * d_call;
            const std::chrono::duration<double> spent = clock::now() - start;
            if (spent.count() >= seconds)
                return samples / spent.count();
        }
    }

private:
    runner d_who;
    size_t d_call;
    size_t d_calls;
    buffer<float> d_in;
    buffer<float> d_out;
};

} // namespace

PYBIND11_MODULE(_race, m)
{
    py::class_<runner>(m, "runner", py::dynamic_attr())
        .def_readonly("multiple", &runner::multiple)
        .def_readonly("plan", &runner::plan)
        .def_readwrite("rise", &runner::rise);
    py::class_<lane>(m, "lane")
        .def(py::init<runner, size_t, float>(), py::keep_alive<1, 2>())
        .def("rate", &lane::rate);
    m.def("multiply_add_peak", multiply_add_peak);
    bind_ours(m);
    bind_peers(m);
    bind_resampling_peers(m);
}
