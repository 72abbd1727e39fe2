// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "buffer.h"

#include <algorithm>
#include <cstring>

namespace gr::polyfir::kernel {

//! The last \p capacity elements of a stream that was zero before it began. Any \p window
//! of them in a row is contiguous, because the ring's start is repeated after its end.
template <class T>
class ring
{
public:
    ring(size_t capacity, size_t window)
        : d_size(round_up(std::max({ capacity, window, size_t{ 1 } }))),
          d_window(window),
          d_data(d_size + window + 4 * vector_pair)
    {
    }

    template <class From>
    void push(const From* data, size_t count)
    {
        if (count > d_size) {
            data += count - d_size;
            count = d_size;
        }
        while (count > 0) {
            const size_t part = std::min(count, room());
            std::copy_n(data, part, next());
            commit(part, data);
            data += part;
            count -= part;
        }
    }

    //! To push in place, write up to room() elements at next(), and commit() them.
    T* next() { return &d_data[d_next]; }
    size_t room() const { return d_size - d_next; }
    void commit(size_t count) { commit(count, next()); }

    //! Back to silence, in a time that grows only with what was pushed.
    void clear()
    {
        std::fill_n(d_data.data(), d_written, T{});
        std::fill_n(&d_data[d_size], std::min(d_written, d_window), T{});
        d_next = d_written = 0;
    }

    //! The window that starts \p age elements before the stream's end.
    const T* at(size_t age) const { return &d_data[index(age)]; }

    //! How many elements are contiguous from at(age) on, at least one if age is.
    size_t run(size_t age) const { return std::min(age, d_size - index(age)); }

private:
    //! The repeat is taken from the \p source: a load of what was just stored would wait.
    template <class From>
    void commit(size_t count, const From* source)
    {
        if (d_next < d_window)
            std::copy_n(source, std::min(count, d_window - d_next), next() + d_size);
        d_written = std::max(d_written, d_next + count);
        d_next = count == room() ? 0 : d_next + count;
    }

    size_t index(size_t age) const
    {
        return age <= d_next ? d_next - age : d_next + d_size - age;
    }

    size_t d_size;
    size_t d_window;
    size_t d_next = 0;
    size_t d_written = 0;
    buffer<T> d_data;
};

} // namespace gr::polyfir::kernel
