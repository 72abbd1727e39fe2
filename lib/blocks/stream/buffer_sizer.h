// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/polyfir/api.h>

namespace gr::polyfir {

//! Enlarges the buffers around a block.
//!
//! At tens of MS/s the scheduler's wake-ups cost more than these kernels do, unless
//! buffers are large. At audio rates a large buffer holds seconds of signal, and a retune
//! is heard that much later. So buffers are sized in time.
//!
//! GNU Radio lets a block ask for a longer input only through a false rate or history,
//! which would also overrule the user. So this makes buffers of its own, and puts them in
//! at start(): the scheduler's then exist and are empty, and no block works until all
//! have started.
class POLYFIR_API buffer_sizer
{
public:
    //! From check_topology(). No thread is being started then, so none can map its stack
    //! where a buffer is about to be. \p samp_rate is the input's, or 0 if it is unknown.
    void prepare(gr::block& block, int inputs, double samp_rate);

    //! From start().
    void put_in(gr::block& block);

private:
    //! The scheduler writes each buffer's size over its block's Maxoutbuf, and so does
    //! this. That is put back, lest the next run take it for the user's wish.
    struct exchange {
        std::weak_ptr<gr::block> writer;
        int port;
        long size_before;
        long size;
        std::weak_ptr<gr::buffer> made;
    };

    void replace(const buffer_sptr& old, const buffer_sptr& made);

    //! For each port, a larger buffer that waits for start(), or null.
    std::vector<buffer_sptr> d_inputs;
    std::vector<buffer_sptr> d_outputs;
    bool d_only_from_files = true; //!< Whether other writers keep their buffers.
    std::vector<exchange> d_exchanges;
    //! For each output: Maxoutbuf as the last run left it, and whether the user set it.
    std::vector<long> d_last_maximum;
    std::vector<bool> d_user_sized;
    //! The readers that were replaced, which a block that is starting may have looked up.
    std::vector<buffer_reader_sptr> d_replaced;
};

} // namespace gr::polyfir
