# SPDX-License-Identifier: GPL-3.0-or-later
# Programs that know nothing of polyfir, for `polyfir run`.
cmake_minimum_required(VERSION 3.24)
project(programs LANGUAGES CXX C)

set(ENABLE_PYTHON OFF CACHE BOOL "")
set(ENABLE_TESTING OFF CACHE BOOL "")
find_package(Gnuradio 3.10 REQUIRED COMPONENTS analog blocks fft filter)

add_executable(receiver receiver.cc)
target_link_libraries(receiver gnuradio::gnuradio-analog gnuradio::gnuradio-blocks
                      gnuradio::gnuradio-filter)

add_executable(static plain.c)
target_link_options(static PRIVATE -static)
