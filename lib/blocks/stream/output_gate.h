// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/tags/kinds.h"
#include <gnuradio/block.h>

namespace gr::polyfir {

//! Hands a call's outputs and tags to the scheduler. Every port has made as many items,
//! but one that a `gate` tag has closed gives neither those nor their tags.
class output_gate
{
public:
    output_gate(size_t ports, size_t item_bytes)
        : d_item_bytes(item_bytes), d_ports(ports)
    {
    }

    //! A tag of this call, at an offset that counts from its first output.
    void take(int port, const tag_t& tag);
    //! Returns what general_work() must. Calls send(port, tag) for each tag that passes.
    template <class Send>
    int finish(gr::block& block, void* const* out, size_t produced, Send send)
    {
        for (routed_tag& each : d_tags) {
            const port_state& port = d_ports[each.port];
            const uint64_t before = port.open_within(each.tag.offset);
            if (port.open_within(each.tag.offset + 1) > before) {
                each.tag.offset = block.nitems_written(each.port) + before;
                send(each.port, each.tag);
            }
        }
        d_tags.clear();
        return d_all_open ? int(produced) : produce_each(block, out, produced);
    }

    void open_all();

private:
    struct port_state {
        bool open = true;            //!< At the call's first output.
        std::vector<size_t> toggles; //!< The outputs of this call at which that changes.

        //! Calls visit(first, count) for each open stretch of the first \p outputs.
        template <class Visit>
        void for_each_open(size_t outputs, Visit visit) const;
        size_t open_within(size_t outputs) const;
    };

    int produce_each(gr::block& block, void* const* out, size_t produced);

    const size_t d_item_bytes;
    std::vector<port_state> d_ports;
    bool d_all_open = true;
    std::vector<routed_tag> d_tags;
};

} // namespace gr::polyfir
