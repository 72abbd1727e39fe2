// SPDX-License-Identifier: GPL-3.0-or-later
// The classes in kernel.py hold these, and check the arrays' types.
#include "bindings.h"
#include "kernel/delay/delay_stream.h"
#include "kernel/filter/filter_stream.h"
#include "kernel/require.h"

#include <pybind11/numpy.h>

using namespace gr::polyfir;
using kernel::delay_command;
using kernel::description;
using description_ptr = std::shared_ptr<description>;
using kernel::delay_stream;
using kernel::filter_job;
using kernel::filter_stream;

namespace {

void require_bytes(const py::array& array, size_t bytes)
{
    kernel::require(array.flags() & py::array::c_style && size_t(array.nbytes()) >= bytes,
                    "the array must be contiguous and hold ",
                    bytes,
                    " bytes");
}

void bind_filter_stream(py::module& m)
{
    py::enum_<filter_job>(m, "filter_job")
        .value("filter", filter_job::filter)
        .value("hilbert", filter_job::hilbert)
        .value("decimator", filter_job::decimator)
        .value("interpolator", filter_job::interpolator)
        .value("fixed_point", filter_job::fixed_point);

    py::class_<filter_stream>(m, "filter_stream")
        .def(py::init([](const description_ptr& d,
                         filter_job job,
                         size_t lanes,
                         int64_t decimation) {
            const bool complex_taps = job == filter_job::filter && lanes == 2;
            return std::make_unique<filter_stream>(
                d, kernel::filter_setup{ job, lanes, complex_taps, decimation, {} });
        }))
        .def(
            "set_design",
            [](filter_stream& self, const description_ptr& d) {
                self.set_design(d, false);
            },
            without_gil())
        .def("latency", &filter_stream::latency, without_gil())
        .def("outputs_for", &filter_stream::outputs_for)
        .def("process",
             [](filter_stream& self, const py::array& in, py::array& out, size_t count) {
                 require_bytes(in, count * self.setup().input_bytes());
                 require_bytes(out,
                               self.outputs_for(count) * self.setup().output_bytes());
                 const void* from = in.data();
                 void* to = out.mutable_data();
                 const py::gil_scoped_release release;
                 self.process(from, count, to);
             });
}

void bind_delay_stream(py::module& m)
{
    py::class_<delay_stream>(m, "delay_stream")
        .def(py::init(
            [](const description_ptr& d, size_t lanes, bool analytic, double max_delay) {
                return std::make_unique<delay_stream>(
                    *d, delay_stream::setup{ lanes, analytic, 0, max_delay, {} });
            }))
        .def(
            "set_design",
            [](delay_stream& self, const description_ptr& d) { self.set_design(*d); },
            without_gil())
        .def(
            "set_delay",
            [](delay_stream& self, double delay, double ramp) {
                self.post(delay_command::glide(delay, ramp));
            },
            without_gil())
        .def(
            "set_delay_rate",
            [](delay_stream& self, double rate) {
                self.post(delay_command::drift(rate));
            },
            without_gil())
        .def("delay", &delay_stream::delay)
        .def("latency", &delay_stream::latency)
        .def("outputs_for", [](delay_stream&, size_t count) { return count; })
        .def("process",
             [](delay_stream& self, const py::array& in, py::array& out, size_t count) {
                 require_bytes(in, count * self.input_lanes() * sizeof(float));
                 require_bytes(out, count * self.output_lanes() * sizeof(float));
                 const auto* from = static_cast<const float*>(in.data());
                 auto* to = static_cast<float*>(out.mutable_data());
                 const py::gil_scoped_release release;
                 return self.process(from, nullptr, count, to, nullptr).held;
             });
}

} // namespace

PYBIND11_MODULE(_native, m)
{
    py::class_<description, description_ptr>(m, "design")
        .def(py::init([](const std::string& text) {
            const py::gil_scoped_release release;
            return std::make_shared<description>(kernel::parse_description(text));
        }));
    bind_filter_stream(m);
    bind_delay_stream(m);
    m.def("simd_target", [] { return kernel::simd::chosen().name; });
    m.def("simd_targets", [] {
        std::vector<std::string> names;
        for (const auto* each : kernel::simd::available())
            names.push_back(each->name);
        return names;
    });
}
