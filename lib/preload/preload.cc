// SPDX-License-Identifier: GPL-3.0-or-later
// The library that `polyfir run` preloads. It defines the stock blocks' make(), and a
// flowgraph's start() and unlock(), so the dynamic linker finds these first.
//
// It links no GNU Radio, and so can do no harm to a program that has another or none. It
// loads the module only once it has found, in the process, the very file of GNU Radio
// that the module was built for. Otherwise each function only calls the stock one.
#include "blocks/whole/preload_entries.h"

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <dlfcn.h>
#include <link.h>
#include <sys/stat.h>

namespace {

using gr::polyfir::preload_entries;

//! From `polyfir run`, by the environment, which is then put back as it was.
struct settings {
    bool is_from_command = false, reports = false;
    double latency = 0;

    settings()
    {
        const char* const given = std::getenv("POLYFIR_PRELOAD");
        if (!given)
            return;
        // In microseconds, which no locale reads otherwise.
        char* rest;
        latency = 1e-6 * std::strtol(given, &rest, 10);
        reports = std::strtol(rest, nullptr, 10);
        is_from_command = true;
        unsetenv("POLYFIR_PRELOAD");
        // The command has put this library first, and a colon only if there was more.
        const char* const all = std::getenv("LD_PRELOAD");
        const char* const users = all ? std::strchr(all, ':') : nullptr;
        users ? setenv("LD_PRELOAD", users + 1, 1) : unsetenv("LD_PRELOAD");
    }
};

const settings& given()
{
    static const settings only;
    return only;
}

//! The paths of the libraries in the process whose names hold \p part.
std::vector<std::string> loaded(const char* part)
{
    std::pair<const char*, std::vector<std::string>> search{ part, {} };
    const auto visit = [](dl_phdr_info* library, size_t, void* data) {
        auto& [wanted, found] = *static_cast<decltype(search)*>(data);
        if (std::strstr(library->dlpi_name, wanted))
            found.push_back(library->dlpi_name);
        return 0;
    };
    dl_iterate_phdr(visit, &search);
    return search.second;
}

bool is_our_gnu_radio(const std::string& path)
{
    struct stat theirs, ours;
    return stat(path.c_str(), &theirs) == 0 && stat(POLYFIR_RUNTIME_FILE, &ours) == 0 &&
           theirs.st_dev == ours.st_dev && theirs.st_ino == ours.st_ino;
}

void say_not_helped(const std::string& why)
{
    std::fprintf(stderr,
                 "polyfir: %s is not helped: %s\n",
                 program_invocation_short_name,
                 why.c_str());
}

//! Null if the module cannot serve this process. GNU Radio must be loaded by now.
const preload_entries* module()
{
    static const preload_entries* const entries = []() -> const preload_entries* {
        for (const std::string& path : loaded("libgnuradio-runtime"))
            if (!is_our_gnu_radio(path)) {
                say_not_helped("it uses " + path +
                               ", and polyfir was built for " POLYFIR_RUNTIME_FILE);
                return nullptr;
            }
        void* const library = dlopen(POLYFIR_MODULE_FILE, RTLD_NOW);
        void* const open = library ? dlsym(library, "polyfir_preload_entries") : nullptr;
        if (!open) {
            say_not_helped(dlerror());
            return nullptr;
        }
        return reinterpret_cast<decltype(&polyfir_preload_entries)>(open)(
            given().reports, given().latency);
    }();
    return entries;
}

__attribute__((constructor)) void begin()
{
    if (!given().is_from_command)
        return;
    const auto runtimes = loaded("libgnuradio-runtime");
    if (runtimes.empty())
        say_not_helped(
            "it is not linked to GNU Radio, though a library that it loads later may be");
    else if (!is_our_gnu_radio(runtimes[0]))
        module();
}

//! The definition that ours hides. RTLD_NEXT would miss a library that was loaded by
//! dlopen(), as Python's are.
template <class Function>
Function stock(const char* symbol)
{
    void* found = dlsym(RTLD_NEXT, symbol);
    for (const std::string& path : loaded("libgnuradio-"))
        if (void* const library =
                found ? nullptr : dlopen(path.c_str(), RTLD_LAZY | RTLD_NOLOAD))
            found = dlsym(library, symbol);
    if (!found) { // As the dynamic linker would have said.
        std::fprintf(
            stderr, "%s: undefined symbol: %s\n", program_invocation_name, symbol);
        std::_Exit(127);
    }
    return reinterpret_cast<Function>(found);
}

//! Of one of this library's functions.
template <class Function>
const char* symbol_of(Function function)
{
    Dl_info about;
    dladdr(reinterpret_cast<void*>(function), &about);
    return about.dli_sname;
}

//! Python calls the hooks itself.
const preload_entries* hooks() { return given().is_from_command ? module() : nullptr; }

} // namespace

// Another version's pointer is of another type. Each is returned in place, and untouched.
#define TEMPLATE template <>
#define PLAIN
#define ARGUMENT(name) name
#define DEFAULTED(name, value) name
#define DROP_IN(kind, space, name, Ours, parameters, arguments)                          \
    kind gr::space::name::sptr gr::space::name::make parameters                          \
    {                                                                                    \
        if (module() && !module()->stock_only())                                         \
            return module()->name arguments;                                             \
        static const auto theirs = stock<decltype(&make)>(symbol_of(&make));             \
        return theirs arguments;                                                         \
    }
#include "blocks/drop_in/families.inc"

// By their symbols. A definition of the virtual one as a member would bring in its
// vtable.
#define START "_ZN2gr9top_block5startEi"
#define UNLOCK "_ZN2gr9top_block6unlockEv"
__attribute__((visibility("default"))) void start_flowgraph(gr::top_block*,
                                                            int) asm(START);
__attribute__((visibility("default"))) void unlock_flowgraph(gr::top_block*) asm(UNLOCK);

void start_flowgraph(gr::top_block* top, int longest_call)
{
    static const auto theirs = stock<decltype(&start_flowgraph)>(START);
    if (hooks())
        hooks()->before_start(*top, longest_call);
    theirs(top, longest_call);
    if (hooks())
        hooks()->after_start(*top);
}

void unlock_flowgraph(gr::top_block* top)
{
    static const auto theirs = stock<decltype(&unlock_flowgraph)>(UNLOCK);
    if (hooks())
        hooks()->before_start(*top, 0);
    theirs(top);
    if (hooks())
        hooks()->after_start(*top);
}
