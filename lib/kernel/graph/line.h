// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/buffer.h"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <utility>

namespace gr::polyfir::kernel {

//! A delay line whose whole history is contiguous.
//!
//! Its head is always a multiple of the vector pair from the stream's start. Stages
//! compute from the head, redoing the few floats that the last call left in a part-filled
//! vector pair. So a sample sits in the same lane however the stream is cut, which keeps
//! loads aligned and results the same to the bit.
class line
{
public:
    //! Keeps \p history floats behind the head and takes up to \p tile more at a time.
    line(size_t history, size_t tile)
        : d_history(round_up(history)),
          d_last_head(d_history + slack(d_history, round_up(tile))),
          d_data(d_last_head + round_up(tile) + 2 * vector_pair),
          d_head(d_history)
    {
    }

    float* head() const { return &d_data[d_head]; }
    //! The head's place in the stream, in floats.
    uint64_t position() const { return d_position; }
    //! Floats from the head that earlier tiles filled, and that this tile fills.
    size_t settled() const { return d_settled; }
    size_t filled() const { return d_filled; }

    //! From silence, with \p position floats gone by.
    void start_at(uint64_t position)
    {
        std::fill_n(d_data.data(), d_history + vector_pair, 0.0f);
        d_head = d_history;
        d_position = round_down(position);
        d_filled = d_settled = position - d_position;
    }

    void fill_to(uint64_t position) { d_filled = position - d_position; }

    size_t history() const { return d_history; }

    //! Passes over a tile that was kept elsewhere. The history is then stale.
    void skip()
    {
        d_position += round_down(d_filled);
        d_settled = d_filled %= vector_pair;
    }

    void advance()
    {
        const size_t whole = round_down(d_filled);
        d_head += whole;
        d_position += whole;
        d_filled -= whole;
        d_settled = d_filled;
        if (d_head > d_last_head) {
            std::memmove(d_data.data(),
                         head() - d_history,
                         (d_history + vector_pair) * sizeof(float));
            d_head = d_history;
        }
    }

private:
    //! A short history moves after each tile, so that the line stays in the L1 cache.
    //! A long one moves seldom, at two copies or fewer for each sample.
    static size_t slack(size_t history, size_t tile)
    {
        return history <= tile / 2
                   ? std::min(tile / 2, std::max<size_t>(history / 4, 4096))
                   : std::max(history / 2, std::min(2 * history, 8 * tile));
    }

    size_t d_history;
    size_t d_last_head;
    buffer<float> d_data;
    size_t d_head;
    uint64_t d_position = 0;
    size_t d_settled = 0;
    size_t d_filled = 0;
};

} // namespace gr::polyfir::kernel
