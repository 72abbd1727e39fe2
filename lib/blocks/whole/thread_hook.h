// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "batch_plan.h"

#include <chrono>
#include <mutex>

namespace gr::polyfir::batches {

//! Runs code of ours on the thread of a block that is not ours, by way of its messages.
//!
//! The scheduler handles a block's messages, port by port, before each call of work().
//! So a token that goes to and fro between two ports is handled once a call. There the
//! block can sleep until a batch has gathered. It then takes whatever there is, and so
//! nothing is stranded, as it would be by an output multiple; and nothing is copied.
class thread_hook
{
public:
    //! The block must not be running. It keeps the hook, by its handlers.
    static std::shared_ptr<thread_hook> attach(block& to);
    explicit thread_hook(block& to) : d_block(to) {}

    //! For the thread that is about to start.
    void arm(std::optional<gate> waits, bool counts_cpu, bool shares_a_core);

private:
    using clock = std::chrono::steady_clock;

    void on_system_port(const pmt::pmt_t& message);
    void on_own_port();
    void pass_token(const pmt::pmt_t& port);
    void wait_for_a_batch(const gate& at);

    block& d_block;
    std::mutex d_arming;
    std::optional<gate> d_gate;
    bool d_has_token = false, d_has_port = false;

    // A *round* begins when the block wakes, and ends when it has done what was there.
    clock::time_point d_round_began;
    uint64_t d_round_ends = 0;      //!< In items of the gate's port.
    const void* d_buffer = nullptr; //!< That those were counted in.
    bool d_comes_whole = false; //!< Whether the last round found a batch with no waiting.
};

} // namespace gr::polyfir::batches
