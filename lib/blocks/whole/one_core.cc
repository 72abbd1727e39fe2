// SPDX-License-Identifier: GPL-3.0-or-later
#include "one_core.h"

#ifdef __linux__
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <fstream>
#include <map>
#include <mutex>
#include <sstream>
#include <thread>
#include <utility>

namespace gr::polyfir::one_core {
namespace {

constexpr std::chrono::duration<double> nap(0.2);
//! Between looks while the threads are gathered. A look costs as much as ten wake-ups.
constexpr int settled_naps = 5;
//! The threads gather while the whole process takes less than this share of a core, and
//! part when theirs, with any other program on it, is busier than the second.
constexpr double light = 0.45, busy = 0.65;
//! Looks before another try, at most. The wait doubles with each parting.
constexpr int longest_wait = 256;

struct members {
    std::mutex mutex;
    std::map<pid_t, cpu_set_t> threads; //!< Each with the cores that it had.
    bool is_watched = false;
};

//! Never destroyed, since a flowgraph may outlast any static object.
members& all()
{
    static members& only = *new members;
    return only;
}

double process_seconds() { return double(std::clock()) / CLOCKS_PER_SEC; }

//! Seconds so far: of this process's CPU, of the wall clock, and of each core's idleness.
struct look {
    double process = process_seconds();
    double wall =
        std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch())
            .count();
    std::map<int, double> idle;

    look()
    {
        std::ifstream file("/proc/stat");
        for (std::string line; std::getline(file, line) && line.rfind("cpu", 0) == 0;) {
            std::istringstream words(line.substr(3));
            long core, user, nice, system, ticks, waiting;
            if (line[3] != ' ' &&
                words >> core >> user >> nice >> system >> ticks >> waiting)
                idle[core] = double(ticks + waiting) / sysconf(_SC_CLK_TCK);
        }
    }
};

//! To \p core, or with -1 back to its own. One that the program has moved is left there.
void move(pid_t thread, const cpu_set_t& own, int from, int core)
{
    cpu_set_t now, one;
    if (sched_getaffinity(thread, sizeof(now), &now) != 0)
        return;
    CPU_ZERO(&one);
    if (core >= 0 && CPU_EQUAL(&now, &own) && CPU_ISSET(core, &own))
        CPU_SET(core, &one);
    else if (core < 0 && from >= 0 && CPU_COUNT(&now) == 1 && CPU_ISSET(from, &now))
        one = own;
    if (!CPU_COUNT(&one))
        return;
    sched_setaffinity(thread, sizeof(one), &one);
    // Under SCHED_BATCH a block that is woken lets the one that woke it finish first.
    const sched_param none{};
    if (sched_getscheduler(thread) == (core < 0 ? SCHED_BATCH : SCHED_OTHER))
        sched_setscheduler(thread, core < 0 ? SCHED_OTHER : SCHED_BATCH, &none);
}

//! Returns true, at once, if the process grows busy.
bool rest(int naps)
{
    while (naps-- > 0) {
        const double before = process_seconds();
        std::this_thread::sleep_for(nap);
        if (process_seconds() - before > busy * nap.count())
            return true;
    }
    return false;
}

void watch(cpu_set_t allowed)
{
    sched_setaffinity(0, sizeof(allowed), &allowed);
    pthread_setname_np(pthread_self(), "polyfir_cores");
    int core = -1, wait = 1, looks_left = 0;
    for (look before, now;; before = now) {
        const bool was_busy = rest(core < 0 ? 1 : settled_naps);
        now = {};
        const double seconds = now.wall - before.wall;
        const auto load = [&](int each) {
            return 1 - (now.idle[each] - before.idle[each]) / seconds;
        };
        const int was = core;
        if (core >= 0 && (was_busy || load(core) > busy)) {
            core = -1;
            looks_left = wait = std::min(2 * wait, longest_wait);
        } else if (core < 0 && --looks_left < 0 &&
                   now.process - before.process < light * seconds) {
            for (const auto& [each, idle] : now.idle)
                if (CPU_ISSET(each, &allowed) &&
                    load(each) < (core < 0 ? light : load(core)))
                    core = each;
        }
        const std::lock_guard lock(all().mutex);
        if (!(all().is_watched = !all().threads.empty()))
            return;
        for (auto& [thread, own] : all().threads)
            if (core >= 0 || was >= 0)
                move(thread, own, was, core);
    }
}

struct membership {
    membership()
    {
        const std::lock_guard lock(all().mutex);
        cpu_set_t& own = all().threads[gettid()];
        sched_getaffinity(0, sizeof(own), &own);
        if (!std::exchange(all().is_watched, true))
            std::thread(watch, own).detach();
    }
    ~membership()
    {
        const std::lock_guard lock(all().mutex);
        all().threads.erase(gettid());
    }
};

} // namespace

bool is_possible()
{
    const char* const setting = std::getenv("POLYFIR_ONE_CORE");
    cpu_set_t allowed;
    return !(setting && setting == std::string("0")) &&
           sched_getaffinity(0, sizeof(allowed), &allowed) == 0 &&
           CPU_COUNT(&allowed) > 1;
}

void join() { static thread_local const membership while_it_lives; }

} // namespace gr::polyfir::one_core
#else
bool gr::polyfir::one_core::is_possible() { return false; }
void gr::polyfir::one_core::join() {}
#endif
