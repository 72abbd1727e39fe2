// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/polyfir/api.h>

namespace gr::polyfir {

//! What the scheduler gives a block that asks for nothing: twice its setting, in bytes.
long stock_items(size_t item_bytes);

//! Enlarges the buffers around a block, unless the user has sized them.
//!
//! At tens of MS/s the scheduler's wake-ups cost more than these kernels do, unless
//! buffers are large. At audio rates a large buffer holds seconds of signal, and a retune
//! is heard that much later. So buffers are sized in time.
//!
//! A block may ask for a longer output. For a longer input it could ask only through a
//! false rate or history, which would also overrule the user. So this makes that buffer
//! itself, and puts it in at start(): the scheduler's then exists and is empty, and no
//! block works until all have started.
class POLYFIR_API buffer_sizer
{
public:
    //! From check_topology(). No thread is being started then, so none can map its stack
    //! where a buffer is about to be. \p samp_rate is the input's, or 0 if it is unknown.
    void prepare(gr::block& block, double samp_rate);

    //! From start().
    void put_in(gr::block& block);

private:
    //! What an output's limits hold that is not the user's: the Minoutbuf that this asked
    //! for, and the size that the scheduler writes over Maxoutbuf.
    struct own_limits {
        long least = -1;
        long most = -1;
        bool user_set_most = false;
    };

    //! The input's buffer, once it is ours. Its size stands as its writer's Maxoutbuf, as
    //! the scheduler's did.
    struct exchange {
        std::weak_ptr<gr::block> writer;
        int port = 0;
        long size_before = 0;
        long size = 0;
        std::weak_ptr<gr::buffer> made;
    };

    void ask_for_output(gr::block& block, size_t port, long items);
    void replace(const buffer_sptr& old, const buffer_sptr& made);

    std::vector<own_limits> d_outputs;
    buffer_sptr d_larger_input;    //!< It waits here for start().
    bool d_only_from_files = true; //!< Whether other writers keep their buffers.
    exchange d_exchange;
    //! The readers that were replaced, which a block that is starting may have looked up.
    std::vector<buffer_reader_sptr> d_replaced;
};

} // namespace gr::polyfir
