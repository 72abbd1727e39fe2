// SPDX-License-Identifier: GPL-3.0-or-later
// The `spec` message port. A block's thread must never wait for the GIL, so its handler
// only queues the message, for a Python thread to take.
#include "bindings.h"
#include "blocks/delay/multipath.h"
#include <gnuradio/polyfir/alignment.h>
#include <gnuradio/polyfir/converter.h>
#include <gnuradio/polyfir/filter.h>
#include <gnuradio/polyfir/variable_delay.h>

#include <condition_variable>
#include <deque>
#include <utility>

using namespace gr::polyfir;

namespace {

class inbox
{
public:
    using letter = std::pair<long, pmt::pmt_t>; //!< A port's number, and its message.

    //! Returns false if the oldest letter had to make room.
    bool post(long number, pmt::pmt_t message)
    {
        const std::lock_guard lock(d_mutex);
        const bool full = d_letters.size() == most_letters;
        if (full)
            d_letters.pop_front();
        d_letters.emplace_back(number, std::move(message));
        d_arrival.notify_one();
        return !full;
    }

    letter take()
    {
        std::unique_lock lock(d_mutex);
        d_arrival.wait(lock, [this] { return !d_letters.empty(); });
        letter first = std::move(d_letters.front());
        d_letters.pop_front();
        return first;
    }

private:
    static constexpr size_t most_letters = 4096;
    std::mutex d_mutex;
    std::condition_variable d_arrival;
    std::deque<letter> d_letters;
};

//! Never destroyed, since blocks may still run while the process exits. The child of a
//! fork gets a new one, since the threads that wait on this one are not in it.
inbox* specs = new inbox;

//! Reaches a block without keeping it alive, and after its Python object has gone.
class spec_port
{
public:
    spec_port(const gr::basic_block_sptr& block, long number) : d_block(block)
    {
        block->message_port_register_in(pmt::mp("spec"));
        block->set_msg_handler(
            pmt::mp("spec"), [number, warned = false](const pmt::pmt_t& message) mutable {
                if (!specs->post(number, message) && !std::exchange(warned, true))
                    gr::logger("polyfir").warn("spec messages come faster than Python "
                                               "takes them; dropping the oldest");
            });
    }

    bool expired() const { return d_block.expired(); }

    void set_design(const design& d, bool keep_center) const
    {
        const auto block = d_block.lock();
        if (auto* filter = dynamic_cast<filter_block*>(block.get()))
            filter->set_design(d, keep_center);
        else if (auto* delay = dynamic_cast<delay_block*>(block.get()))
            delay->set_design(d);
        else if (auto* converter = dynamic_cast<converter_block*>(block.get()))
            converter->set_design(d);
        else if (auto* paths = dynamic_cast<multipath_cc*>(block.get()))
            paths->set_design(d);
        else if (auto* align = dynamic_cast<align_channels_cc*>(block.get()))
            align->set_design(d);
    }

private:
    std::weak_ptr<gr::basic_block> d_block;
};

} // namespace

void bind_spec_port(py::module& m)
{
    py::class_<spec_port>(m, "spec_port")
        .def(py::init<gr::basic_block_sptr, long>())
        .def("expired", &spec_port::expired)
        .def("set_design", &spec_port::set_design, without_gil());
    m.def(
        "take_spec", [] { return specs->take(); }, without_gil());
    m.def("close_specs", [] { specs->post(-1, pmt::PMT_NIL); });
    m.def("renew_specs", [] { specs = new inbox; });
}
