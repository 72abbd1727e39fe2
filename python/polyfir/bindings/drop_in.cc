// SPDX-License-Identifier: GPL-3.0-or-later
// The drop-ins' constructors, with the stock blocks' own arguments; and the hooks around
// a flowgraph's start. _accelerator/ puts them in place.
#include "bindings.h"
#include "blocks/drop_in/factory.h"
#include "blocks/whole/batches.h"
#include "blocks/whole/report.h"

#include <pybind11/complex.h>

namespace {

using namespace gr::polyfir;

//! It returns an object of the stock Python class, its line of the report, and any fault.
template <class Stock, class... Parameters, class... Names>
void define(py::module& m,
            const char* name,
            stand_ins::outcome<Stock> (*attempt)(Parameters...),
            const Names&... names)
{
    const auto make = [attempt](Parameters... arguments) {
        const auto made = attempt(arguments...);
        return std::tuple(made.block, made.line, made.fault);
    };
    m.def(name, make, names..., without_gil());
}

} // namespace

PYBIND11_MODULE(_native_drop_in, m)
{
    for (const char* each : { "gnuradio.analog", "gnuradio.blocks", "gnuradio.filter" })
        py::module::import(each); // The classes that are returned.

    py::module make = m.def_submodule("make");
#define OPENED(...) __VA_ARGS__
#define ARGUMENT(name) py::arg(#name)
#define DEFAULTED(name, value) py::arg(#name) = value
#define DROP_IN(kind, module, name, Ours, parameters, arguments)                         \
    define(make, #name, stand_ins::attempt_##name, OPENED arguments);
#include "blocks/drop_in/families.inc"

    m.def("explain", stand_ins::explain);
    m.def("set_stock_only",
          [](bool only) { return std::exchange(stand_ins::stock_only(), only); });

    m.def("start_report", report::start);
    m.def("set_label", report::set_label);
    m.def("label_of", report::label_of);
    m.def("set_latency", batches::set_latency);
    m.def("note_rate", batches::note_rate);
    m.def("note_radio_rate", batches::note_radio_rate);
    m.def("note_file", batches::note_file);
    m.def("before_start", batches::before_start, without_gil());
    m.def("after_start", batches::after_start, without_gil());
}
