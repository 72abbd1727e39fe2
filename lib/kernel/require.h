// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <sstream>
#include <stdexcept>

namespace gr::polyfir::kernel {

//! Far above any radio, and low enough that products of it cannot overflow.
constexpr double max_hertz = 1e15;

template <class... Parts>
std::string text(const Parts&... parts)
{
    std::ostringstream all;
    all.precision(12);
    (all << ... << parts);
    return all.str();
}

//! Throws std::invalid_argument (ValueError in Python) made of \p parts unless \p ok.
template <class... Parts>
void require(bool ok, const Parts&... parts)
{
    if (!ok)
        throw std::invalid_argument(text(parts...));
}

//! Requires low <= value <= high, which no NaN is.
inline void require_range(const char* name, double value, double low, double high)
{
    if (!(value >= low && value <= high))
        require(false, name, " must be from ", low, " to ", high, ", not ", value);
}

} // namespace gr::polyfir::kernel
