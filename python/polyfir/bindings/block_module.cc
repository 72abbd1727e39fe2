// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include <gnuradio/polyfir/design.h>

PYBIND11_MODULE(_native_blocks, m)
{
    py::module::import("gnuradio.gr"); // The blocks' base classes.

    using gr::polyfir::design;
    py::class_<design>(m, "design").def(py::init([](const std::string& text) {
        const py::gil_scoped_release release;
        return design::parse(text);
    }));
    bind_blocks(m);
    bind_spec_port(m);
}
