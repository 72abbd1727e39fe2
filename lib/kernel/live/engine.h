// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::polyfir::kernel {

//! A fixed filter with its state, at rest until fed.
class engine
{
public:
    virtual ~engine() = default;

    //! Takes \p count input items, and returns how many output items they completed.
    //! \p out may be null, to discard them.
    virtual size_t process(const void* in, size_t count, void* out) = 0;

    //! How many past input items an output depends on.
    virtual size_t memory() const = 0;
};

} // namespace gr::polyfir::kernel
