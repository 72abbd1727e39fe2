// SPDX-License-Identifier: GPL-3.0-or-later
// The classes in kernel.py hold these, and check the arrays' types.
#include "bindings.h"
#include "kernel/delay/delay_stream.h"
#include "kernel/filter/filter_stream.h"
#include "kernel/multipath/multipath_stream.h"
#include "kernel/planner/methods.h"
#include "kernel/planner/planner.h"
#include "kernel/rate/clock_servo.h"
#include "kernel/rate/converter_stream.h"
#include "kernel/require.h"
#include "paths.h"

using namespace gr::polyfir;
using kernel::converter_job;
using kernel::converter_stream;
using kernel::delay_command;
using kernel::delay_stream;
using kernel::description;
using kernel::filter_job;
using kernel::filter_stream;
using kernel::sample_type;

namespace {

using parsed = std::shared_ptr<description>;

//! A contiguous array's memory, by the buffer protocol. pybind11's own arrays would tie
//! the module to one major version of NumPy.
class memory_of
{
public:
    memory_of(const py::object& array, size_t least_bytes, int flags = PyBUF_SIMPLE)
    {
        if (PyObject_GetBuffer(array.ptr(), &d_view, flags) != 0)
            throw py::error_already_set();
        if (bytes() < least_bytes)
            PyBuffer_Release(&d_view);
        kernel::require(
            bytes() >= least_bytes, "the array must hold {} bytes", least_bytes);
    }
    ~memory_of() { PyBuffer_Release(&d_view); }
    memory_of(const memory_of&) = delete;

    float* data() const { return static_cast<float*>(d_view.buf); }
    size_t bytes() const { return d_view.len; }

private:
    Py_buffer d_view;
};

void bind_filter_stream(py::module& m)
{
    py::enum_<filter_job>(m, "filter_job")
        .value("filter", filter_job::filter)
        .value("hilbert", filter_job::hilbert)
        .value("decimator", filter_job::decimator)
        .value("interpolator", filter_job::interpolator)
        .value("fixed_point", filter_job::fixed_point);

    py::class_<filter_stream>(m, "filter_stream")
        .def(py::init([](const parsed& d,
                         filter_job job,
                         size_t lanes,
                         bool complex_taps,
                         int64_t decimation,
                         int64_t interpolation,
                         bool repeatable) {
                 return std::make_unique<filter_stream>(
                     d,
                     kernel::filter_setup{ job,
                                           lanes,
                                           complex_taps,
                                           decimation,
                                           {},
                                           interpolation,
                                           repeatable });
             }),
             "d"_a,
             "job"_a,
             "lanes"_a,
             "complex_taps"_a = false,
             "decimation"_a = 1,
             "interpolation"_a = 1,
             "repeatable"_a = true)
        .def(
            "set_design",
            [](filter_stream& self, const parsed& d) { self.set_design(d, false); },
            without_gil())
        .def("latency", &filter_stream::latency, without_gil())
        .def("explain", &filter_stream::explain, without_gil())
        .def("outputs_for",
             [](filter_stream& self, size_t count) {
                 return self.live().outputs_for(count);
             })
        .def("process",
             [](filter_stream& self,
                const py::object& in,
                const py::object& out,
                size_t count) {
                 const memory_of from(in, count * self.setup().input_bytes());
                 const memory_of to(out,
                                    self.live().outputs_for(count) *
                                        self.setup().output_bytes(),
                                    PyBUF_WRITABLE);
                 const py::gil_scoped_release release;
                 self.process(from.data(), count, to.data());
             });
}

void bind_converter_stream(py::module& m)
{
    py::enum_<converter_job>(m, "converter_job")
        .value("resampler", converter_job::resampler)
        .value("down", converter_job::down)
        .value("up", converter_job::up);

    py::enum_<sample_type>(m, "sample_type")
        .value("float32", sample_type::float32)
        .value("int16", sample_type::int16)
        .value("int8", sample_type::int8)
        .value("uint8", sample_type::uint8);

    py::class_<converter_stream>(m, "converter_stream")
        .def(py::init([](const parsed& d,
                         converter_job job,
                         size_t lanes,
                         std::vector<double> center_freqs,
                         sample_type type,
                         bool is_bank) {
            return std::make_unique<converter_stream>(
                d,
                kernel::converter_setup{
                    job, lanes, std::move(center_freqs), type, is_bank });
        }))
        .def(
            "set_design",
            [](converter_stream& self, const parsed& d) { self.set_design(d); },
            without_gil())
        .def("latency", &converter_stream::latency, without_gil())
        .def("explain", &converter_stream::explain, without_gil())
        .def("set_center_freq", &converter_stream::set_center_freq, without_gil())
        .def("center_freq", &converter_stream::center_freq)
        .def("set_enabled", &converter_stream::set_enabled)
        .def("enabled", &converter_stream::enabled)
        .def("set_rate_offset", &converter_stream::set_rate_offset, without_gil())
        .def("rate_offset", &converter_stream::rate_offset)
        // The setters are taken up here, since a trim changes the answer.
        .def("outputs_for",
             [](converter_stream& self, size_t count) {
                 self.collect();
                 return self.live().outputs_for(count);
             })
        .def("process",
             [](converter_stream& self,
                const py::object& in,
                const py::object& out,
                size_t count) {
                 const memory_of from(in, count * self.setup().input_bytes());
                 const memory_of to(out,
                                    self.channels() * self.live().outputs_for(count) *
                                        self.setup().output_lanes() * sizeof(float),
                                    PyBUF_WRITABLE);
                 const py::gil_scoped_release release;
                 self.process(from.data(),
                              count,
                              to.data(),
                              to.bytes() / sizeof(float) / self.channels());
             });
}

//! For simulations, which tell it the time.
void bind_clock_servo(py::module& m)
{
    using kernel::clock_servo;
    py::class_<clock_servo>(m, "clock_servo")
        .def(py::init<double, double, double, double>())
        .def("arrived", &clock_servo::arrived)
        .def("take",
             [](clock_servo& self, double now, uint64_t room) {
                 const auto next = self.take(now, room);
                 return std::tuple(next.drop, next.play, next.silence, next.slip);
             })
        .def("ppm", &clock_servo::ppm)
        .def("level", &clock_servo::level)
        .def("better_buffer", &clock_servo::better_buffer);
}

void bind_delay_stream(py::module& m)
{
    py::class_<delay_stream>(m, "delay_stream")
        .def(py::init([](const parsed& d, size_t lanes, bool analytic, double max_delay) {
            return std::make_unique<delay_stream>(
                *d, delay_stream::setup{ lanes, analytic, 0, max_delay, {} });
        }))
        .def(
            "set_design",
            [](delay_stream& self, const parsed& d) { self.set_design(*d); },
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
        .def("explain", &delay_stream::explain, without_gil())
        .def("outputs_for", [](delay_stream&, size_t count) { return count; })
        .def(
            "process",
            [](delay_stream& self,
               const py::object& in,
               const py::object& out,
               size_t count) {
                const memory_of from(in, count * self.input_lanes() * sizeof(float));
                const memory_of to(
                    out, count * self.output_lanes() * sizeof(float), PyBUF_WRITABLE);
                const py::gil_scoped_release release;
                return self.process(from.data(), nullptr, count, to.data(), nullptr).held;
            });
}

void bind_multipath_stream(py::module& m)
{
    using kernel::multipath_stream;
    py::class_<multipath_stream>(m, "multipath_stream")
        .def(py::init([](const parsed& d,
                         const paths::channel& channel,
                         const std::vector<paths::fields>& all) {
            return std::make_unique<multipath_stream>(
                *d, paths::setup(channel), paths::commands(all));
        }))
        .def(
            "set_design",
            [](multipath_stream& self, const parsed& d) { self.set_design(*d); },
            without_gil())
        .def("set_path",
             [](multipath_stream& self,
                size_t index,
                const paths::fields& path,
                double ramp) { self.post(paths::command(index, path, ramp)); })
        .def("latency", &multipath_stream::latency)
        .def("explain", &multipath_stream::explain, without_gil())
        .def("outputs_for", [](multipath_stream&, size_t count) { return count; })
        .def("process",
             [](multipath_stream& self,
                const py::object& in,
                const py::object& out,
                size_t count) {
                 const size_t bytes = count * sizeof(std::complex<float>);
                 const memory_of from(in, bytes), to(out, bytes, PyBUF_WRITABLE);
                 const py::gil_scoped_release release;
                 return self.process(from.data(), count, to.data()).held;
             });
}

} // namespace

PYBIND11_MODULE(_native, m)
{
    py::class_<description, parsed>(m, "design")
        .def(py::init([](const std::string& text) {
            const py::gil_scoped_release release;
            return std::make_shared<description>(kernel::parse_description(text));
        }));
    bind_filter_stream(m);
    bind_converter_stream(m);
    bind_clock_servo(m);
    bind_delay_stream(m);
    bind_multipath_stream(m);
    m.def("bannable_methods", kernel::bannable_methods);
    m.def("check_ban", [] { kernel::allowed_methods(); });
    m.def("simd_target", [] { return kernel::simd::chosen().name; });
    m.def("simd_targets", [] {
        std::vector<std::string> names;
        for (const auto* each : kernel::simd::available())
            names.push_back(each->name);
        return names;
    });
}
