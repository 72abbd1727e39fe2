# SPDX-License-Identifier: GPL-3.0-or-later
# The kernels: no GNU Radio and no Python, so that they can be tested anywhere.
find_package(nlohmann_json 3.9 QUIET)
find_package(PkgConfig QUIET)
if(PkgConfig_FOUND)
    pkg_check_modules(hwy IMPORTED_TARGET libhwy>=1.0)
endif()
if(NOT nlohmann_json_FOUND OR NOT hwy_FOUND)
    message(FATAL_ERROR "The kernels need Google Highway, nlohmann-json and pkg-config. On Debian:\n"
                        "  sudo apt install libhwy-dev nlohmann-json3-dev pkg-config")
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(polyfir-kernel STATIC ${sources})
target_include_directories(polyfir-kernel PUBLIC ..)
target_link_libraries(polyfir-kernel PRIVATE nlohmann_json::nlohmann_json)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
    # Every such processor has NEON. Highway's own test also wants AES, which a Raspberry Pi 4 lacks.
    target_compile_definitions(polyfir-kernel PRIVATE HWY_COMPILE_ONLY_STATIC)
    target_include_directories(polyfir-kernel SYSTEM PRIVATE ${hwy_INCLUDE_DIRS})
else()
    target_link_libraries(polyfir-kernel PRIVATE PkgConfig::hwy)
endif()
# A compiler that fuses operations as it likes could round a loop and its tail differently.
target_compile_options(polyfir-kernel PRIVATE -ffp-contract=off)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # These passes hold vectors for later, which spills the registers of the unrolled loops.
    target_compile_options(polyfir-kernel PRIVATE -fno-tree-ter -fno-predictive-commoning)
endif()
set_target_properties(polyfir-kernel PROPERTIES POSITION_INDEPENDENT_CODE ON
                                                CXX_VISIBILITY_PRESET hidden)
