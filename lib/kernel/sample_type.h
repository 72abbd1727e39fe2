// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::polyfir::kernel {

//! Of one value of an input: a real sample, or I, or Q.
enum class sample_type { float32, int16, int8, uint8 };

constexpr size_t bytes_of(sample_type type)
{
    return type == sample_type::float32 ? 4 : type == sample_type::int16 ? 2 : 1;
}

//! The value that counts as 1. Integers become floats of their own size, and the last
//! taps of a chain are divided by this, which is exact.
constexpr double full_scale(sample_type type)
{
    return type == sample_type::float32 ? 1 : type == sample_type::int16 ? 32768 : 128;
}

//! The value that counts as 0. An RTL-SDR's lies between two steps.
constexpr float zero_of(sample_type type)
{
    return type == sample_type::uint8 ? 127.5f : 0;
}

//! An array of values of any of those types.
struct samples_in {
    samples_in(const void* data, sample_type type) : data(data), type(type) {}
    samples_in(const float* data = nullptr) : data(data), type(sample_type::float32) {}

    samples_in operator+(size_t values) const
    {
        return { static_cast<const char*>(data) + values * bytes_of(type), type };
    }

    //! Calls visit with a pointer of that type.
    template <class Visit>
    void visit(Visit visit) const
    {
        type == sample_type::float32 ? visit(static_cast<const float*>(data))
        : type == sample_type::int16 ? visit(static_cast<const int16_t*>(data))
        : type == sample_type::int8  ? visit(static_cast<const int8_t*>(data))
                                     : visit(static_cast<const uint8_t*>(data));
    }

    const void* data;
    sample_type type;
};

} // namespace gr::polyfir::kernel
