// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/io_signature.h>

namespace gr::polyfir {

template <class T>
constexpr size_t lanes_of = sizeof(T) / sizeof(float);

template <class T>
io_signature::sptr one_stream()
{
    return io_signature::make(1, 1, sizeof(T));
}

//! A block's name, with the letters of its samples and of its taps.
template <class T, class Tap = float>
std::string typed(const std::string& name)
{
    return name + (lanes_of<T> == 2 ? "_cc" : "_ff") + (lanes_of<Tap> == 2 ? "c" : "f");
}

} // namespace gr::polyfir
