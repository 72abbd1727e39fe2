# SPDX-License-Identifier: GPL-3.0-or-later
# ./run native builds and runs these, under sanitizers and under emulation.
find_package(doctest REQUIRED)
find_package(Threads REQUIRED)

add_library(test-support STATIC support.cc)
target_compile_definitions(test-support
                           PRIVATE FIXTURES="${PROJECT_SOURCE_DIR}/tests/fixtures")
target_link_libraries(test-support PUBLIC doctest::doctest Threads::Threads)

add_executable(test_kernels reference.cc test_allocation.cc test_arithmetic.cc test_swaps.cc)
target_link_libraries(test_kernels PRIVATE test-support polyfir-kernel)
# Plain sums are slow enough without a sanitizer.
set_source_files_properties(reference.cc PROPERTIES COMPILE_OPTIONS "-O2;-fno-sanitize=all")
target_link_options(test_kernels PRIVATE -Wl,--wrap=calloc,--wrap=_Znwm)

if(POLYFIR_BLOCKS)
    add_executable(test_blocks test_blocks.cc)
    target_link_libraries(test_blocks PRIVATE test-support gnuradio-polyfir
                                              gnuradio::gnuradio-blocks)
endif()
