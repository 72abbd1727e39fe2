// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <sstream>
#include <stdexcept>

namespace gr::polyfir::kernel {

//! Far above any radio, and low enough that products of it cannot overflow.
constexpr double max_hertz = 1e15;

//! Throws std::invalid_argument (ValueError in Python) made of \p parts unless \p ok.
template <class... Parts>
void require(bool ok, const Parts&... parts)
{
    if (ok)
        return;
    std::ostringstream message;
    message.precision(12);
    (message << ... << parts);
    throw std::invalid_argument(message.str());
}

//! Requires low <= value <= high, which no NaN is.
inline void require_range(const char* name, double value, double low, double high)
{
    require(value >= low && value <= high,
            name,
            " must be from ",
            low,
            " to ",
            high,
            ", not ",
            value);
}

} // namespace gr::polyfir::kernel
