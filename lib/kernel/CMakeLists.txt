# SPDX-License-Identifier: GPL-3.0-or-later
# The kernels: no GNU Radio and no Python, so that they can be tested anywhere.
include(${PROJECT_SOURCE_DIR}/cmake/dependencies.cmake)
include(${PROJECT_SOURCE_DIR}/cmake/costs.cmake)

# The instruction sets that pay. Highway's others would run the same instructions as one of these.
set(processor ${CMAKE_SYSTEM_PROCESSOR})
if(CMAKE_OSX_ARCHITECTURES)
    set(processor ${CMAKE_OSX_ARCHITECTURES})
endif()
if(processor MATCHES "^(aarch64|arm64|ARM64)$")
    set(targets NEON)
elseif(processor MATCHES "^(x86_64|amd64|AMD64)$")
    set(targets AVX3 AVX2 SSE4 EMU128)
else()
    set(targets EMU128)
endif()
if(POLYFIR_TARGETS STREQUAL host)
    if(AVX2 IN_LIST targets)
        try_run(ran compiled ${CMAKE_CURRENT_BINARY_DIR} ${PROJECT_SOURCE_DIR}/cmake/host_target.cc
                RUN_OUTPUT_VARIABLE targets)
    endif()
elseif(NOT POLYFIR_TARGETS STREQUAL all)
    foreach(target ${POLYFIR_TARGETS})
        if(NOT target IN_LIST targets AND NOT target STREQUAL EMU128)
            message(FATAL_ERROR "POLYFIR_TARGETS must be all, host or some of ${targets}, not ${target}")
        endif()
    endforeach()
    set(targets ${POLYFIR_TARGETS})
endif()
message(STATUS "Instruction sets: ${targets}")

function(kernel_settings library)
    target_include_directories(${library} PUBLIC ${PROJECT_SOURCE_DIR}/lib ${CMAKE_CURRENT_BINARY_DIR}/made)
    target_include_directories(${library} SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR} ${JSON_INCLUDE_DIR})
    if(POLYFIR_PORTABLE)
        target_compile_definitions(${library} PUBLIC POLYFIR_PORTABLE)
    endif()
    if(POLYFIR_PORTABLE OR NOT POLYFIR_HAS_INT128)
        target_compile_definitions(${library} PUBLIC POLYFIR_BOOST_INTEGERS BOOST_MP_STANDALONE)
        target_include_directories(${library} SYSTEM PUBLIC ${MULTIPRECISION_INCLUDE_DIR}
                                                            ${BOOST_CONFIG_INCLUDE_DIR})
    endif()
    # A compiler that fuses operations as it likes could round a loop and its tail differently.
    target_compile_options(${library} PRIVATE $<IF:$<BOOL:${MSVC}>,/fp:precise,-ffp-contract=off>)
    set_target_properties(${library} PROPERTIES POSITION_INDEPENDENT_CODE ON
                                                CXX_VISIBILITY_PRESET hidden)
endfunction()

file(GLOB_RECURSE routines CONFIGURE_DEPENDS routines/*routines.cc)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
list(REMOVE_ITEM sources ${routines})
add_library(polyfir-kernel STATIC ${sources})
kernel_settings(polyfir-kernel)
compile_together(polyfir-kernel)
set_source_files_properties(routines/dispatch.cc description/json.cc PROPERTIES
                            SKIP_UNITY_BUILD_INCLUSION ON)
set_source_files_properties(description/json.cc PROPERTIES COMPILE_OPTIONS "${SELDOM_RUN}")

foreach(target ${targets})
    set(library polyfir-${target})
    add_library(${library} OBJECT ${routines})
    kernel_settings(${library})
    target_compile_definitions(${library} PRIVATE POLYFIR_TARGET=${target})
    if(NOT target STREQUAL NEON) # Which Highway finds by itself, with AES or without.
        target_compile_definitions(${library} PRIVATE HWY_BASELINE_TARGETS=HWY_${target})
    endif()
    if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
        # These passes hold vectors for later, which spills the registers of the unrolled loops.
        target_compile_options(${library} PRIVATE -fno-tree-ter -fno-predictive-commoning)
        if(MINGW) # GCC does not align Windows' stack for AVX: its bug 54412.
            target_compile_options(${library} PRIVATE -Wa,-muse-unaligned-vector-move)
        endif()
    endif()
    target_sources(polyfir-kernel PRIVATE $<TARGET_OBJECTS:${library}>)
    set_property(SOURCE routines/dispatch.cc APPEND PROPERTY COMPILE_DEFINITIONS POLYFIR_HAS_${target})
endforeach()
