// SPDX-License-Identifier: GPL-3.0-or-later
// How other threads steer a variable delay, or a channel of many.
#pragma once

#include "kernel/graph/engine.h"
#include "kernel/live/mailbox.h"
#include "timed_queue.h"

#include <mutex>
#include <variant>

namespace gr::polyfir::kernel {

//! What a call of either has to tell.
struct delay_progress {
    bool retuned = false; //!< Whether a new design made these outputs.
    bool held = false;    //!< Whether any delay was held at a limit.
};

//! Orders from any thread, which the one that streams takes in turn.
template <class Profile, class... Others>
class order_queue
{
public:
    using order = std::variant<Profile, Others...>;

    void send(order next)
    {
        require(d_waiting < max_waiting,
                "the limit of {} changes are waiting for the stream to run",
                max_waiting);
        ++d_waiting;
        d_orders.post(std::move(next));
    }

    //! Calls obey(order) for each. A Profile stays where it is until the next has come.
    template <class Obey>
    void collect(Obey obey)
    {
        d_orders.collect([&](auto posted) {
            std::visit(obey, posted->value);
            if (std::holds_alternative<Profile>(posted->value))
                std::swap(posted, d_profile);
            d_orders.retire(std::move(posted));
            --d_waiting;
        });
    }

    //! The latest that was collected, or null.
    const Profile* profile() const
    {
        return d_profile ? &std::get<Profile>(d_profile->value) : nullptr;
    }

private:
    std::atomic<size_t> d_waiting{ 0 };
    mailbox<order> d_orders;
    typename mailbox<order>::handle d_profile;
};

//! The arithmetic of a design, which any thread may replace.
template <class Design>
class live_design
{
public:
    explicit live_design(std::unique_ptr<Design> first)
        : d_latest{ double(first->latency()), first->plan() },
          d_current(d_offers.wrap(std::move(first)))
    {
    }

    struct summary {
        double latency;
        std::vector<planned_stage> plan;
    };
    //! Of the latest that was offered.
    summary latest() const
    {
        const std::lock_guard lock(d_offering);
        return d_latest;
    }
    void offer(std::unique_ptr<Design> next)
    {
        const std::lock_guard lock(d_offering);
        d_latest = { double(next->latency()), next->plan() };
        d_offers.replace(std::move(next));
    }

    // The rest belongs to the thread that streams.

    //! Takes up the latest offer, and returns whether there was one.
    bool collect()
    {
        const Design* const before = operator->();
        d_offers.collect([&](auto next) {
            d_offers.retire(std::exchange(d_current, std::move(next)));
        });
        return operator->() != before;
    }
    Design* operator->() const { return d_current->value.get(); }
    Design& operator*() const { return *d_current->value; }

private:
    mutable std::mutex d_offering;
    summary d_latest;
    mailbox<std::unique_ptr<Design>> d_offers;
    typename mailbox<std::unique_ptr<Design>>::handle d_current;
};

} // namespace gr::polyfir::kernel
