# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.24)
project(gr-polyfir VERSION 0.4.0 LANGUAGES CXX C)

set(blocks_by_default ON)
if(SKBUILD)
    execute_process(COMMAND ${Python_EXECUTABLE} ${PROJECT_SOURCE_DIR}/scripts/requirements.py --blocks
                    OUTPUT_VARIABLE blocks_by_default OUTPUT_STRIP_TRAILING_WHITESPACE
                    COMMAND_ERROR_IS_FATAL ANY)
    # A conda environment has its GNU Radio and its headers beside its Python.
    execute_process(COMMAND ${Python_EXECUTABLE} -c "import sys; print(sys.base_prefix)"
                    OUTPUT_VARIABLE base OUTPUT_STRIP_TRAILING_WHITESPACE)
    file(TO_CMAKE_PATH "${base}" base)
    if(IS_DIRECTORY ${base}/conda-meta)
        list(APPEND CMAKE_PREFIX_PATH ${base} ${base}/Library)
    endif()
endif()
option(POLYFIR_BLOCKS "Build the GNU Radio blocks, not only the kernels" ${blocks_by_default})
option(ENABLE_PYTHON "Build the Python package and the GRC blocks" ON)
option(POLYFIR_TESTS "Build the C++ tests" OFF)
option(POLYFIR_BENCHMARKS "Offer the target _race, which the benchmarks time" OFF)
option(POLYFIR_WERROR "Treat compiler warnings as errors" OFF)
option(POLYFIR_FETCH "Download the headers that the system lacks" ${SKBUILD})
option(POLYFIR_PORTABLE "Use no compiler's extensions, as under MSVC" OFF)
set(POLYFIR_TARGETS all CACHE STRING "The instruction sets to compile for: all, host or a list")

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
include(cmake/compiler.cmake)
include(GNUInstallDirs)

if(POLYFIR_BLOCKS)
    set(ENABLE_TESTING OFF CACHE BOOL "GNU Radio's unit-test support")
    find_package(Gnuradio 3.10 QUIET COMPONENTS analog blocks fft filter)
    if(NOT Gnuradio_FOUND)
        message(FATAL_ERROR "The blocks need GNU Radio 3.10 with its headers, and those of Boost, "
                "spdlog, VOLK and GMP. ${Gnuradio_NOT_FOUND_MESSAGE}\n"
                "docs/installation.md names the packages. -DPOLYFIR_BLOCKS=OFF builds the rest.")
    endif()
endif()
if(ENABLE_PYTHON)
    include(cmake/python.cmake)
    add_subdirectory(python/polyfir)
endif()
if(POLYFIR_BLOCKS)
    add_subdirectory(lib)
endif()
add_subdirectory(lib/kernel) # Last, so that its short files fill the end of a parallel build.
if(POLYFIR_TESTS)
    enable_testing()
    add_subdirectory(tests/cpp)
endif()
if(POLYFIR_BENCHMARKS)
    add_subdirectory(benchmarks/race)
endif()
