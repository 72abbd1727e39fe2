// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::polyfir::kernel {

constexpr double pi = 3.14159265358979323846;

} // namespace gr::polyfir::kernel
