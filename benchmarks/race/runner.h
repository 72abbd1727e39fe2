// SPDX-License-Identifier: GPL-3.0-or-later
// Ours and the peers' kernels behind one face, so that one C++ loop times them all.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <functional>
#include <memory>

namespace py = pybind11;

struct runner {
    //! Takes `count` samples. It may read `lookahead` more.
    std::function<void(const float* in, float* out, size_t count)> run;
    size_t lanes;
    size_t multiple = 1; //!< Of a call's count.
    size_t lookahead = 0;
    size_t expansion = 1; //!< Floats out for each float in, at most.
    size_t rise = 1;      //!< Calls are so many times shorter, to give the usual output.
    std::string plan{};   //!< What explain() gives, if it is ours.
};

template <class T>
constexpr size_t lanes = sizeof(T) / sizeof(float);

template <class T, class Body>
runner typed(Body body, size_t multiple = 1, size_t lookahead = 0, size_t expansion = 1)
{
    return { [body](const float* in, float* out, size_t count) mutable {
                body(reinterpret_cast<T*>(const_cast<float*>(in)),
                     reinterpret_cast<T*>(out),
                     count);
            },
             lanes<T>,
             multiple,
             lookahead,
             expansion };
}

template <class Object, class Destroy>
auto owned(Object* object, Destroy destroy)
{
    return std::shared_ptr<Object>(object, destroy);
}

void bind_ours(py::module& m);
void bind_peers(py::module& m);
void bind_resampling_peers(py::module& m);

//! Float32 multiply-adds a second, on one core with vectors of \p width floats.
double multiply_add_peak(size_t width);
