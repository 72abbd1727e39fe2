// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace py::literals;

//! For every call that builds a kernel or takes a lock.
using without_gil = py::call_guard<py::gil_scoped_release>;

void bind_blocks(py::module& m);
void bind_spec_port(py::module& m);
