// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace gr::polyfir::kernel {

//! Of one value of an input: a real sample, or I, or Q.
enum class sample_type { float32, int16, int8, uint8 };

//! Calls visit with \p values as a pointer to their type.
template <class Visit>
auto with_type(sample_type type, const void* values, Visit visit)
{
    return type == sample_type::float32 ? visit(static_cast<const float*>(values))
           : type == sample_type::int16 ? visit(static_cast<const int16_t*>(values))
           : type == sample_type::int8  ? visit(static_cast<const int8_t*>(values))
                                        : visit(static_cast<const uint8_t*>(values));
}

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

} // namespace gr::polyfir::kernel
