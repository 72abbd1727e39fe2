# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.24)
project(impulse_response LANGUAGES CXX C)

find_package(gnuradio-polyfir REQUIRED)
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks)

add_executable(impulse_response impulse_response.cc)
target_link_libraries(impulse_response gnuradio::gnuradio-polyfir gnuradio::gnuradio-blocks)

add_executable(fast_filter fast_filter.cc)
target_link_libraries(fast_filter gnuradio::gnuradio-polyfir gnuradio::gnuradio-blocks)
