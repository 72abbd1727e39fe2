// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <new>

namespace gr::polyfir::kernel {

constexpr size_t widest_vector = 16; //!< In floats.
//! Two of the widest vectors, in floats. The vector routines work in whole pairs, so they
//! may read and write up to the next multiple of this.
constexpr size_t vector_pair = 2 * widest_vector;

constexpr size_t round_down(size_t n, size_t step = vector_pair)
{
    return n / step * step;
}
constexpr size_t round_up(size_t n, size_t step = vector_pair)
{
    return round_down(n + step - 1, step);
}

//! A zeroed array on a cache-line boundary. Large ones cost no memory until written.
template <class T>
class buffer
{
public:
    explicit buffer(size_t size = 0)
        : d_block(std::calloc(size * sizeof(T) + 64, 1)), d_size(size)
    {
        if (!d_block)
            throw std::bad_alloc();
        void* start = d_block.get();
        size_t space = size * sizeof(T) + 64;
        d_data = static_cast<T*>(std::align(64, size * sizeof(T), start, space));
    }

    T* data() const { return d_data; }
    T& operator[](size_t i) const { return d_data[i]; }
    size_t size() const { return d_size; }
    void clear() const { std::fill_n(d_data, d_size, T{}); }

private:
    struct release {
        void operator()(void* block) const { std::free(block); }
    };
    std::unique_ptr<void, release> d_block;
    size_t d_size;
    T* d_data;
};

} // namespace gr::polyfir::kernel
