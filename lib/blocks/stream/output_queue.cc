// SPDX-License-Identifier: GPL-3.0-or-later
#include "output_queue.h"

#include <cstring>

namespace gr::polyfir {

output_queue::output_queue(size_t ports, size_t item_bytes, size_t capacity)
    : d_item_bytes(item_bytes),
      d_capacity(capacity),
      d_spill(ports * capacity * item_bytes),
      d_reserved(ports)
{
}

void output_queue::begin_call(void* const* out, size_t room)
{
    d_out = out;
    d_room = room;
    d_first_of_call = d_delivered;
    deliver();
}

void* const* output_queue::reserve(uint64_t count, uint64_t most)
{
    d_spilling = count > std::min<uint64_t>(room(), most);
    for (size_t port = 0; port < d_reserved.size(); ++port)
        d_reserved[port] = d_spilling ? spill(port, 0) : output(port, produced());
    return d_reserved.data();
}

void output_queue::commit(uint64_t count)
{
    d_made += count;
    d_next = 0;
    if (!d_spilling)
        d_delivered = d_made;
    deliver();
}

void output_queue::hold_last()
{
    if (waiting() || !produced())
        return;
    --d_delivered;
    d_next = 0;
    for (size_t port = 0; port < d_reserved.size(); ++port)
        std::memcpy(spill(port, 0), output(port, produced()), d_item_bytes);
}

void output_queue::deliver()
{
    const size_t items = std::min(waiting(), room());
    for (size_t port = 0; items && port < d_reserved.size(); ++port)
        std::memcpy(output(port, produced()), spill(port, d_next), items * d_item_bytes);
    d_next += items;
    d_delivered += items;
}

char* output_queue::output(size_t port, size_t item) const
{
    return static_cast<char*>(d_out[port]) + item * d_item_bytes;
}

char* output_queue::spill(size_t port, size_t item) const
{
    return &d_spill[(port * d_capacity + item) * d_item_bytes];
}

} // namespace gr::polyfir
