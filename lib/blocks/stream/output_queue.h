// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/buffer.h"
#include <gnuradio/polyfir/api.h>

#include <cstdint>
#include <vector>

namespace gr::polyfir {

//! Stands between a kernel, which makes all of an input's outputs at once, and the
//! scheduler, which may have room for fewer. Outputs go straight to the scheduler's
//! buffer if they fit, and else wait here. It counts them from its own first.
class POLYFIR_API output_queue
{
public:
    //! No one input may make more than \p capacity outputs.
    output_queue(size_t ports, size_t item_bytes, size_t capacity);

    //! Starts a call of the scheduler's, and hands it what waits.
    void begin_call(void* const* out, size_t room);

    //! For each port, where the next \p count outputs are to be written, of which no more
    //! than \p most will be kept. Nothing may be waiting.
    void* const* reserve(uint64_t count, uint64_t most = UINT64_MAX);
    //! Keeps the first \p count of those.
    void commit(uint64_t count);

    //! Takes back the last output of this call, unless a later one waits, so that a tag
    //! can still be put on it.
    void hold_last();

    void clear() { d_first_of_call = d_delivered = d_made = 0; }

    // first_of_call() <= delivered() <= made()
    uint64_t first_of_call() const { return d_first_of_call; }
    uint64_t delivered() const { return d_delivered; }
    uint64_t made() const { return d_made; }

    size_t produced() const { return d_delivered - d_first_of_call; }
    size_t waiting() const { return d_made - d_delivered; }
    //! What is left of this call's.
    size_t room() const { return d_room - produced(); }

private:
    void deliver();
    char* output(size_t port, size_t item) const;
    char* spill(size_t port, size_t item) const;

    const size_t d_item_bytes;
    const size_t d_capacity;
    const kernel::buffer<char> d_spill;
    size_t d_next = 0; //!< The first item that waits in the spill.
    std::vector<void*> d_reserved;
    bool d_spilling = false; //!< Whether those are in the spill.

    void* const* d_out = nullptr;
    size_t d_room = 0;
    uint64_t d_first_of_call = 0;
    uint64_t d_delivered = 0;
    uint64_t d_made = 0;
};

} // namespace gr::polyfir
