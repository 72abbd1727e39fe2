// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <atomic>
#include <memory>
#include <utility>

namespace gr::polyfir::kernel {

//! Carries values from any thread to the one that streams, which never waits, allocates
//! or frees: what it has finished with is freed by the next sender.
template <class T>
class mailbox
{
public:
    struct node {
        T value;
        node* next = nullptr;
    };
    using handle = std::unique_ptr<node>;

    static handle wrap(T value) { return handle(new node{ std::move(value) }); }

    ~mailbox()
    {
        free_all(d_posted.load());
        free_all(d_retired.load());
    }

    //! Any thread: queues \p value behind what was posted before.
    void post(T value)
    {
        free_all(d_retired.exchange(nullptr));
        push(d_posted, wrap(std::move(value)).release());
    }

    //! Any thread: posts \p value in place of all that has not been collected.
    void replace(T value)
    {
        free_all(d_retired.exchange(nullptr));
        free_all(d_posted.exchange(wrap(std::move(value)).release()));
    }

    //! Streaming thread: hands each node to \p receive, oldest first. It must keep or
    //! retire() the node.
    template <class Receive>
    void collect(Receive receive)
    {
        if (!d_posted.load(std::memory_order_relaxed))
            return;
        for (node* oldest = reversed(d_posted.exchange(nullptr)); oldest;) {
            node* const later = oldest->next;
            receive(handle(oldest));
            oldest = later;
        }
    }

    //! Streaming thread: gives a node back, to be freed elsewhere.
    void retire(handle used)
    {
        if (used)
            push(d_retired, used.release());
    }

private:
    //! Posting builds a stack, newest first.
    static node* reversed(node* stack)
    {
        node* result = nullptr;
        while (stack) {
            node* const rest = stack->next;
            stack->next = result;
            result = stack;
            stack = rest;
        }
        return result;
    }

    static void push(std::atomic<node*>& stack, node* item)
    {
        item->next = stack.load();
        while (!stack.compare_exchange_weak(item->next, item)) {
        }
    }

    static void free_all(node* item)
    {
        while (item)
            delete std::exchange(item, item->next);
    }

    std::atomic<node*> d_posted{ nullptr };
    std::atomic<node*> d_retired{ nullptr };
};

} // namespace gr::polyfir::kernel
