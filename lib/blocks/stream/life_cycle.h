// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <utility>

namespace gr::polyfir {

//! Tells a new run of a flowgraph from a reconnection.
class life_cycle
{
public:
    //! From start(). Returns whether an earlier run has left its state behind; lock() and
    //! unlock() are no new run.
    bool start(const gr::block& block)
    {
        d_was_unlocked = d_run.lock() == block.detail();
        d_run = block.detail();
        return std::exchange(d_has_run, true) && !d_was_unlocked;
    }

    //! Whether the latest start() came from unlock().
    bool was_unlocked() const { return d_was_unlocked; }

private:
    bool d_has_run = false, d_was_unlocked = false;
    std::weak_ptr<block_detail> d_run;
};

} // namespace gr::polyfir
