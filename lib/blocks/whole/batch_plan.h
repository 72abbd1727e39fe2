// SPDX-License-Identifier: GPL-3.0-or-later
// The longest batches that a part of a flowgraph can have within a latency.
#pragma once

#include "survey.h"

namespace gr::polyfir::batches {

//! Where a block waits for a batch, so that a pacer's small packets do not each wake it.
struct gate {
    bool for_room; //!< At an output, which a pacer reads; or else at an input.
    int port;
    double rate, seconds;
};

struct block_plan {
    std::vector<long> items; //!< For each output's buffer; 0 leaves it alone.
    int longest_call = 0;    //!< 0 leaves that alone too.
    std::optional<gate> waits;
};

struct batch_plan {
    double seconds = 0;             //!< Of signal in a batch.
    double delay = 0;               //!< The most that is added from a source to a sink.
    double bytes = 0;               //!< That the buffers grow by.
    std::vector<block_plan> blocks; //!< One for each node.
};

//! \p longest_call is the whole flowgraph's.
batch_plan
plan_batches(const part& nodes, double latency, double most_bytes, int longest_call);

//! For a part that is not paced, and so has no delay to add to: files are read further
//! ahead for the drop-ins, which are quicker than a thread is woken.
batch_plan plan_reading_ahead(const part& nodes);

} // namespace gr::polyfir::batches
