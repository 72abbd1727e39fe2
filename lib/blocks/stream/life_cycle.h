// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::polyfir {

//! Sizes a block's buffers in time, and tells a new run from a reconnection.
//!
//! At tens of MS/s the scheduler's wake-ups cost more than these kernels do, unless
//! buffers are large. At audio rates a large buffer holds seconds of signal, and a retune
//! is heard that much later. So a buffer is the stock size unless the rate is known to
//! be high, and one whose size the user has set is left alone.
class life_cycle
{
public:
    //! From check_topology(), which comes before buffers are made. \p samp_rate is the
    //! input's, or 0.
    void plan_buffers(gr::block& block, double samp_rate, uint64_t up, uint64_t down);

    //! From start(). Returns whether an earlier run has left its state behind; lock() and
    //! unlock() are no new run.
    bool start(gr::block& block);

private:
    //! The limits that this set, or that the scheduler did, and so are not the user's.
    struct limits {
        long least = -1;
        long most = -1;
    };

    std::vector<limits> d_own;
    uint64_t d_up = 1;
    uint64_t d_down = 1;
    bool d_has_run = false;
    std::weak_ptr<block_detail> d_run;
};

} // namespace gr::polyfir
