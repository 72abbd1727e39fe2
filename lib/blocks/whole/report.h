// SPDX-License-Identifier: GPL-3.0-or-later
// What --report prints, on standard error, for Python and for compiled programs alike.
#pragma once

#include <gnuradio/basic_block.h>
#include <gnuradio/polyfir/api.h>

namespace gr::polyfir::report {

//! From here on, lines are printed; and when the program ends, each block's CPU.
POLYFIR_API void start();
bool is_on();
void line(const std::string& text);
//! With or without the report.
POLYFIR_API void warn_once(const std::string& text);

//! Its name in the program, if that has been set; or else its alias.
POLYFIR_API std::string label_of(const basic_block& block);
POLYFIR_API void set_label(const basic_block& block, const std::string& label);

//! Counts the calling thread's CPU, up to its end, as that block's.
void count_this_thread(const basic_block& block);

} // namespace gr::polyfir::report
