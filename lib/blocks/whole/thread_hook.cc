// SPDX-License-Identifier: GPL-3.0-or-later
#include "thread_hook.h"
#include "one_core.h"
#include "report.h"
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::polyfir::batches {
namespace {

//! Of a batch: so much is not worth waiting on.
constexpr double nearly_a_batch = 0.75;

const pmt::pmt_t& system_port()
{
    static const pmt::pmt_t port = pmt::intern("system");
    return port;
}

//! It is also the token.
const pmt::pmt_t& own_port()
{
    static const pmt::pmt_t port = pmt::intern("polyfir_batch");
    return port;
}

// Two more messages for the system port, which no one else sends.
pmt::pmt_t count_cpu() { return pmt::PMT_T; }
pmt::pmt_t share_a_core() { return pmt::PMT_F; }

} // namespace

std::shared_ptr<thread_hook> thread_hook::attach(block& to)
{
    const auto hook = std::make_shared<thread_hook>(to);
    to.set_msg_handler(system_port(), [hook](const pmt::pmt_t& message) {
        hook->on_system_port(message);
    });
    return hook;
}

void thread_hook::arm(std::optional<gate> waits, bool counts_cpu, bool shares_a_core)
{
    const std::lock_guard lock(d_arming);
    d_gate = waits;
    if (waits && !std::exchange(d_has_port, true)) {
        d_block.message_port_register_in(own_port());
        d_block.set_msg_handler(own_port(), [this](const pmt::pmt_t&) { on_own_port(); });
    }
    if (waits && !std::exchange(d_has_token, true))
        d_block._post(own_port(), own_port());
    if (counts_cpu)
        d_block._post(system_port(), count_cpu());
    if (shares_a_core)
        d_block._post(system_port(), share_a_core());
}

void thread_hook::on_system_port(const pmt::pmt_t& message)
{
    if (message == own_port())
        pass_token(own_port());
    else if (message == share_a_core())
        one_core::join();
    else if (message == count_cpu())
        report::count_this_thread(d_block);
    else
        d_block.system_handler(message);
}

void thread_hook::on_own_port()
{
    std::unique_lock lock(d_arming);
    const std::optional<gate> at = d_gate;
    d_has_token = at.has_value();
    lock.unlock();
    if (at) {
        pass_token(system_port()); // First, since stop() ends a sleep by an exception.
        wait_for_a_batch(*at);
    }
}

void thread_hook::pass_token(const pmt::pmt_t& port)
{
    // A message wakes its block. The token must not, but any other still does.
    d_block._post(port, own_port());
    tpb_detail& waking = d_block.detail()->d_tpb;
    waking.clear_changed();
    const pmt::pmt_t ports = d_block.message_ports_in();
    for (size_t i = 0; i < pmt::length(ports); ++i) {
        const pmt::pmt_t each = pmt::vector_ref(ports, i);
        if (!d_block.empty_handled_p(each) && d_block.nmsgs(each) > size_t(each == port))
            waking.notify_msg();
    }
}

void thread_hook::wait_for_a_batch(const gate& at)
{
    const block_detail_sptr ports = d_block.detail();
    if (at.port >= (at.for_room ? ports->noutputs() : ports->ninputs()))
        return;
    const buffer_reader_sptr input = at.for_room ? nullptr : ports->input(at.port);
    const buffer_sptr buffer = input ? input->buffer() : ports->output(at.port);
    const uint64_t done = input ? input->nitems_read() : buffer->nitems_written();
    bool has_ended = false;
    const auto ready = [&] { // Items that it could read, or write.
        const thread::scoped_lock lock(*buffer->mutex());
        has_ended = buffer->done();
        return input ? input->items_available() - int(d_block.history() - 1)
                     : buffer->space_available();
    };
    // So many may be too few for a call.
    const double per_output = input ? 1 / d_block.relative_rate() : 1;
    const double too_few =
        std::max(d_block.output_multiple() * per_output, 1 / std::min(per_output, 1.0));
    if (std::exchange(d_buffer, buffer.get()) == buffer.get() &&
        done + too_few < d_round_ends)
        return;

    // The buffer may be smaller than was planned: the user's, or one from before
    // unlock().
    const double seconds = std::min(at.seconds, buffer->bufsize() / at.rate / 2);
    const double enough = nearly_a_batch * seconds * at.rate;
    const std::chrono::duration<double> left =
        d_round_began - clock::now() + std::chrono::duration<double>(seconds);
    const bool sleeps =
        ready() < enough && !has_ended && !d_comes_whole && left.count() > 0;
    if (sleeps)
        boost::this_thread::sleep(
            boost::posix_time::microseconds(long(1e6 * left.count())));
    if (const int items = ready(); items > too_few) {
        d_comes_whole = !sleeps && items >= enough;
        d_round_began = clock::now();
        d_round_ends = done + items;
    }
}

} // namespace gr::polyfir::batches
