// SPDX-License-Identifier: GPL-3.0-or-later
#include "report.h"
#include "blocks/drop_in/factory.h"

#include <atomic>
#include <chrono>
#include <cstdio>
#include <map>
#include <mutex>
#include <set>

#ifdef __linux__
#include <pthread.h>
#include <unistd.h>
#endif

namespace gr::polyfir::report {
namespace {

//! Of one block, over all the threads that have run it.
struct account {
    std::string title;
    double seconds = 0;
    std::set<int> running; //!< The clocks of those that have not ended.
};

struct ledger {
    std::atomic<bool> is_on{ false };
    std::mutex mutex;
    std::set<std::string> warnings;
    std::map<long, std::string> labels; //!< By unique_id, as are the accounts.
    std::map<long, account> accounts;
    std::chrono::steady_clock::time_point first_start;
};

//! Never destroyed, since a flowgraph may outlast any static object.
ledger& books()
{
    static ledger& only = *new ledger;
    return only;
}

void print(const std::string& text)
{
    std::fprintf(stderr, "polyfir: %s\n", text.c_str());
}

#ifdef __linux__
double seconds_of(clockid_t clock)
{
    timespec time{};
    clock_gettime(clock, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

void print_accounts()
{
    const std::lock_guard lock(books().mutex);
    std::multimap<double, std::string, std::greater<>> rows;
    double total = 1e-12;
    for (const auto& [id, each] : books().accounts) {
        double seconds = each.seconds;
        for (const int clock : each.running)
            seconds += seconds_of(clock);
        rows.emplace(seconds, each.title);
        total += seconds;
    }
    if (rows.empty())
        return;
    const std::chrono::duration<double> elapsed =
        std::chrono::steady_clock::now() - books().first_start;
    std::fprintf(stderr,
                 "polyfir: the blocks took %.3f s of CPU in %.1f s, and the whole "
                 "process %.3f s\n",
                 total,
                 elapsed.count(),
                 seconds_of(CLOCK_PROCESS_CPUTIME_ID));
    for (const auto& [seconds, title] : rows)
        std::fprintf(stderr,
                     "polyfir:   %5.1f%% %8.3f s  %s\n",
                     100 * seconds / total,
                     seconds,
                     title.c_str());
}

//! Lives as long as a block's thread.
class meter
{
public:
    explicit meter(const basic_block& block) : d_id(block.unique_id())
    {
        pthread_getcpuclockid(pthread_self(), &d_clock);
        const std::string title =
            label_of(block) + (stand_ins::explain(block) ? ", a drop-in" : "");
        const std::lock_guard lock(books().mutex);
        if (books().accounts.empty())
            books().first_start = std::chrono::steady_clock::now();
        books().accounts[d_id].title = title;
        books().accounts[d_id].running.insert(d_clock);
    }

    ~meter()
    {
        const std::lock_guard lock(books().mutex);
        books().accounts[d_id].running.erase(d_clock);
        books().accounts[d_id].seconds += seconds_of(d_clock);
    }

private:
    const long d_id;
    clockid_t d_clock;
};
#endif

} // namespace

void start()
{
    if (books().is_on.exchange(true))
        return;
#ifdef __linux__
    static const pid_t owner = getpid(); // And not a child that the program forks.
    std::atexit([] { getpid() == owner ? print_accounts() : void(); });
#endif
}

bool is_on() { return books().is_on; }

void line(const std::string& text)
{
    if (is_on())
        print(text);
}

void warn_once(const std::string& text)
{
    const std::lock_guard lock(books().mutex);
    if (books().warnings.insert(text).second)
        print(text);
}

std::string label_of(const basic_block& block)
{
    const std::lock_guard lock(books().mutex);
    const auto given = books().labels.find(block.unique_id());
    const std::string name = block.name().substr(0, block.name().find('<'));
    return given != books().labels.end() ? given->second
           : block.alias_set()           ? block.alias()
                               : name + " #" + std::to_string(block.unique_id());
}

void set_label(const basic_block& block, const std::string& label)
{
    const std::lock_guard lock(books().mutex);
    books().labels[block.unique_id()] = label;
}

void count_this_thread([[maybe_unused]] const basic_block& block)
{
#ifdef __linux__
    static thread_local const meter counting(block);
#endif
}

} // namespace gr::polyfir::report
