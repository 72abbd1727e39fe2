// SPDX-License-Identifier: GPL-3.0-or-later
// What a flowgraph's shape says of its pace.
//
// A *pacer* is a block that keeps time: a radio, a sound card or a Throttle. The buffers
// after one are *flowing*: each runs empty, so its size adds no delay. All others are
// *full*: their writers work ahead until they must wait, so their size is itself delay.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/flowgraph.h>

#include <optional>

namespace gr::polyfir::batches {

//! A block's own limits. Those of a buffer are in items for each output, or -1.
struct limits {
    std::vector<long> least, most;
    int longest_call = 0; //!< Or 0.
};

//! What is kept of a block from one start to the next.
struct notes {
    double device_rate = 0;
    std::optional<bool> is_regular_file;
    limits users; //!< As the user set them, and not the scheduler or we.
};

struct node {
    block_sptr block;
    notes known;
    std::vector<std::pair<node*, int>> inputs; //!< Each one's writer, and its port.
    std::vector<node*> readers;
    int outputs = 0;

    bool is_throttle = false, is_pacer = false;
    bool is_flowing = false; //!< Its outputs: whether it is a pacer, or comes after one.
    bool is_origin = false;  //!< Whether it is a pacer with none before it.
    double rate = 0;         //!< Of its outputs, in items a second; 0 if that is unknown.

    double input_rate() const { return rate / block->relative_rate(); }
    //! Whether it gives samples that no slider can change any more.
    bool is_recorded() const;
    //! The items that an output's buffer would hold without us.
    long stock_items(int port) const;
};

//! Blocks that streams join, with each after those that it reads.
using part = std::vector<node>;

//! \p blocks are in that order. \p radio_rate is that of any radio with none noted, or 0.
part survey(const basic_block_vector_t& blocks,
            const edge_vector_t& edges,
            const std::function<notes(const block_sptr&, int outputs)>& notes_on,
            double radio_rate);

} // namespace gr::polyfir::batches
