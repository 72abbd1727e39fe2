// SPDX-License-Identifier: GPL-3.0-or-later
#include "output_gate.h"

#include <algorithm>
#include <cstring>

namespace gr::polyfir {

template <class Visit>
void output_gate::port_state::for_each_open(size_t outputs, Visit visit) const
{
    bool is_open = open;
    for (size_t i = 0, first = 0; i <= toggles.size(); ++i, is_open = !is_open) {
        const size_t end = std::min(i < toggles.size() ? toggles[i] : outputs, outputs);
        if (is_open)
            visit(first, end - first);
        first = end;
    }
}

size_t output_gate::port_state::open_within(size_t outputs) const
{
    size_t total = 0;
    for_each_open(outputs, [&](size_t, size_t count) { total += count; });
    return total;
}

void output_gate::take(int port, const tag_t& tag)
{
    if (pmt::eq(tag.key, keys().gate)) {
        port_state& state = d_ports[port];
        const bool is_open = state.open != (state.toggles.size() % 2 == 1);
        if (is_open != (pmt::to_double(tag.value) != 0))
            state.toggles.push_back(tag.offset);
        d_all_open = false;
    } else {
        d_tags.push_back({ tag, port });
    }
}

int output_gate::produce_each(gr::block& block, void* const* out, size_t produced)
{
    d_all_open = true;
    for (size_t index = 0; index < d_ports.size(); ++index) {
        port_state& port = d_ports[index];
        char* const items = static_cast<char*>(out[index]);
        size_t kept = 0;
        port.for_each_open(produced, [&](size_t first, size_t count) {
            if (first != kept)
                std::memmove(items + kept * d_item_bytes,
                             items + first * d_item_bytes,
                             count * d_item_bytes);
            kept += count;
        });
        if (kept)
            block.produce(index, kept);
        port.open ^= port.toggles.size() % 2;
        port.toggles.clear();
        d_all_open &= port.open;
    }
    return gr::block::WORK_CALLED_PRODUCE;
}

void output_gate::open_all()
{
    d_ports.assign(d_ports.size(), {});
    d_all_open = true;
}

} // namespace gr::polyfir
