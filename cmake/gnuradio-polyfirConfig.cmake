# SPDX-License-Identifier: GPL-3.0-or-later
# find_package(gnuradio-polyfir) gives the target gnuradio::gnuradio-polyfir.
include(CMakeFindDependencyMacro)
set(ENABLE_PYTHON OFF CACHE BOOL "GNU Radio's Python bindings, which C++ programs do not need")
set(ENABLE_TESTING OFF CACHE BOOL "GNU Radio's unit-test support")
find_dependency(Gnuradio 3.10 COMPONENTS analog blocks fft filter)
include("${CMAKE_CURRENT_LIST_DIR}/polyfir-targets.cmake")
