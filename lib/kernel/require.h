// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <sstream>
#include <stdexcept>

namespace gr::polyfir::kernel {

//! Far above any radio, and low enough that products of it cannot overflow.
constexpr double max_hertz = 1e15;

//! \p pattern, with each {} replaced by the next of \p values.
template <class... Values>
std::string text(std::string_view pattern, const Values&... values)
{
    std::ostringstream all;
    all.precision(12);
    [[maybe_unused]] const auto put = [&](const auto& value) {
        const size_t place = pattern.find("{}");
        all << pattern.substr(0, place) << value;
        pattern = pattern.substr(place + 2);
    };
    (put(values), ...);
    all << pattern;
    return all.str();
}

//! Throws std::invalid_argument (ValueError in Python) with that text unless \p ok.
template <class... Values>
void require(bool ok, const char* pattern, const Values&... values)
{
    if (!ok)
        throw std::invalid_argument(text(pattern, values...));
}

//! Requires low <= value <= high, which no NaN is.
inline void require_range(const char* name, double value, double low, double high)
{
    if (!(value >= low && value <= high))
        require(false, "{} must be from {} to {}, not {}", name, low, high, value);
}

} // namespace gr::polyfir::kernel
