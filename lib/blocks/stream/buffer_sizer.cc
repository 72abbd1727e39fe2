// SPDX-License-Identifier: GPL-3.0-or-later
#include "buffer_sizer.h"
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/prefs.h>

#include <mutex>
#include <utility>

namespace gr::polyfir {
namespace {

constexpr double buffered_seconds = 0.02;
//! In items. Beyond this, two blocks no longer share a buffer in the cache.
constexpr long largest_buffer = 1 << 17;
//! Powers of two from here up are whole pages, so the scheduler has nothing to say.
constexpr long smallest_request = 1 << 14;
//! gr-osmosdr 0.2.4's rtl_tcp source crashes in a buffer of more than 16,384 items, so
//! a radio's is left alone at every rate that an RTL-SDR has.
constexpr double least_rate_for_any_writer = 4e6;

//! The largest power of two within \p most; or 0, for the stock size.
long items_within(double most)
{
    long items = largest_buffer;
    while (items >= smallest_request && items > most)
        items /= 2;
    return items >= smallest_request ? items : 0;
}

bool reads_a_file(const block& writer)
{
    return writer.name() == "file_source" || writer.name() == "file_meta_source" ||
           writer.name() == "wavfile_source";
}

//! Null if the stock size is as large.
buffer_sptr larger_buffer(double most_items, size_t item_bytes, block& owner)
{
    const long items = items_within(most_items);
    if (items <= stock_items(item_bytes))
        return nullptr;
    const auto link = std::static_pointer_cast<block>(owner.shared_from_this());
    const buffer_sptr made = make_buffer(items, item_bytes, 1, 1, link, link);
    made->set_transfer_type(transfer_type::HOST_TO_HOST);
    return made;
}

//! A buffer is told its writer when it is made, and a reader learns who that is only
//! later.
struct relinkable : buffer {
    static void relink(buffer& which, const block_sptr& writer)
    {
        which.*& relinkable::d_link = writer;
    }
};

//! Whether it is an ordinary one, into which nothing has been put.
bool is_new(buffer& which)
{
    return which.get_mapping_type() == buffer_mapping_type::double_mapped &&
           which.nitems_written() == 0 && which.get_tags_begin() == which.get_tags_end();
}

int port_of(const buffer_sptr& which)
{
    int port = 0;
    while (which->link()->detail()->output(port) != which)
        ++port;
    return port;
}

//! Blocks start side by side, and two of ours may share a buffer.
std::mutex one_at_a_time;

} // namespace

long stock_items(size_t item_bytes)
{
    static const long bytes =
        prefs::singleton()->get_long("DEFAULT", "buffer_size", 32768);
    return 2 * bytes / item_bytes;
}

void buffer_sizer::prepare(gr::block& block, double samp_rate)
{
    const double timed = samp_rate * buffered_seconds;
    d_outputs.resize(block.output_signature()->max_streams());
    for (size_t port = 0; port < d_outputs.size(); ++port)
        ask_for_output(block, port, items_within(timed * block.relative_rate()));

    // Else the scheduler would take the last run's size for the user's wish, and warn.
    const auto writer = d_exchange.writer.lock();
    if (writer && writer->max_output_buffer(d_exchange.port) == d_exchange.size)
        writer->set_max_output_buffer(d_exchange.port, d_exchange.size_before);

    // Reading ahead in a file delays no slider. It may be a pipe, though, so it is read
    // no further ahead, in time, than this block's stock output would hold.
    d_only_from_files = samp_rate < least_rate_for_any_writer;
    const size_t bytes = block.input_signature()->sizeof_stream_item(0);
    const double ahead = d_only_from_files * stock_items(bytes) / block.relative_rate();
    d_larger_input = larger_buffer(std::max(timed, ahead), bytes, block);
}

void buffer_sizer::ask_for_output(gr::block& block, size_t port, long items)
{
    own_limits& own = d_outputs[port];
    const long least = block.min_output_buffer(port),
               most = block.max_output_buffer(port);
    const bool user_set_least = least > 0 && least != own.least;
    own.user_set_most = most > 0 && most != own.most;
    own.least = user_set_least || own.user_set_most || !items ? -1 : items;
    if (!user_set_least)
        block.set_min_output_buffer(port, own.least);
    if (!own.user_set_most)
        block.set_max_output_buffer(port, -1);
}

void buffer_sizer::put_in(gr::block& block)
{
    const std::lock_guard lock(one_at_a_time);
    for (size_t port = 0; port < d_outputs.size(); ++port)
        if (own_limits& own = d_outputs[port]; !own.user_set_most) {
            own.most = block.detail()->output(port)->bufsize();
            block.set_max_output_buffer(port, own.most);
        }

    d_replaced.clear();
    const buffer_sptr input = block.detail()->input(0)->buffer();
    const buffer_sptr larger = std::exchange(d_larger_input, nullptr);
    if (input == d_exchange.made.lock()) // lock() and unlock() keep the buffers.
        input->link()->set_max_output_buffer(d_exchange.port, d_exchange.size);
    else if (!d_only_from_files || reads_a_file(*input->link()))
        replace(input, larger);
}

void buffer_sizer::replace(const buffer_sptr& old, const buffer_sptr& made)
{
    if (!made || made->bufsize() <= old->bufsize() || !is_new(*old))
        return;
    const block_sptr writer = old->link();
    const int port = port_of(old);
    // A Maxoutbuf shows only by the size that it gave, since the scheduler overwrites it.
    if (long(old->bufsize()) < stock_items(old->get_sizeof_item()) ||
        writer->min_output_buffer(port) > 0)
        return;

    relinkable::relink(*made, writer);
    for (size_t i = 0; i < old->nreaders(); ++i) {
        const block_sptr reader = old->reader(i)->link();
        const block_detail_sptr detail = reader->detail();
        for (int input = 0; input < detail->ninputs(); ++input)
            if (const auto before = detail->input(input);
                before.get() == old->reader(i)) {
                d_replaced.push_back(before);
                // What seems to be there already is the silence that its history begins
                // with.
                detail->set_input(
                    input,
                    buffer_add_reader(
                        made, before->items_available(), reader, before->sample_delay()));
            }
    }
    writer->detail()->set_output(port, made);
    d_exchange = { writer, port, writer->max_output_buffer(port), made->bufsize(), made };
    writer->set_max_output_buffer(port, made->bufsize());
}

} // namespace gr::polyfir
