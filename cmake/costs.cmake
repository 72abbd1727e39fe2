# SPDX-License-Identifier: GPL-3.0-or-later
# Writes costs.h from the one table of costs. That lives with the search for a structure, which
# must work with no compiler at hand. NAME = 1 becomes the count costs::name, and 1.0 a double.
set(cost_table ${CMAKE_CURRENT_LIST_DIR}/../python/polyfir/design/_description/costs.py)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${cost_table})
file(STRINGS ${cost_table} costs REGEX "^[A-Z_]+ = [0-9.e-]+$")
list(TRANSFORM costs TOLOWER)
list(TRANSFORM costs PREPEND "constexpr size_t " REGEX " [0-9]+$")
list(TRANSFORM costs PREPEND "constexpr double " REGEX "^[a-z_]+ =")
list(JOIN costs ";\n" costs)
file(CONFIGURE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/made/costs.h CONTENT
     "#pragma once\n#include <cstddef>\nnamespace gr::polyfir::kernel::costs {\n${costs};\n}\n")
