# SPDX-License-Identifier: GPL-3.0-or-later
# ./run native builds and runs these, under sanitizers and under emulation.
need_headers(DOCTEST_INCLUDE_DIR doctest/doctest.h doctest https://github.com/doctest/doctest v2.4.11
             . "doctest-dev on Debian, doctest on conda-forge")
find_package(Threads REQUIRED)

add_library(test-support STATIC support.cc)
target_compile_definitions(test-support
                           PRIVATE FIXTURES="${PROJECT_SOURCE_DIR}/tests/fixtures")
target_include_directories(test-support SYSTEM PUBLIC ${DOCTEST_INCLUDE_DIR})
target_link_libraries(test-support PUBLIC Threads::Threads)

add_executable(test_kernels reference.cc test_arithmetic.cc test_methods.cc test_rates.cc test_swaps.cc)
target_link_libraries(test_kernels PRIVATE test-support polyfir-kernel)
add_test(NAME kernels COMMAND test_kernels)
if(NOT MSVC) # Plain sums are slow enough without a sanitizer.
    set_source_files_properties(reference.cc PROPERTIES COMPILE_OPTIONS "-O2;-fno-sanitize=all")
endif()
if(CMAKE_SYSTEM_NAME STREQUAL Linux) # Whose linkers can count the calls of a function.
    target_sources(test_kernels PRIVATE test_allocation.cc)
    target_link_options(test_kernels PRIVATE -Wl,--wrap=calloc,--wrap=_Znwm)
endif()

if(POLYFIR_BLOCKS)
    add_executable(test_blocks test_blocks.cc)
    target_link_libraries(test_blocks PRIVATE test-support gnuradio-polyfir
                                              gnuradio::gnuradio-blocks)
endif()
