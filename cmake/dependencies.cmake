# SPDX-License-Identifier: GPL-3.0-or-later
# The kernels' dependencies, which are headers alone. Each is fetched if the system lacks it.
include(FetchContent)
include(CheckCXXSourceCompiles)

# need_headers(VARIABLE HEADER NAME REPOSITORY TAG SUBFOLDER PACKAGES)
function(need_headers variable header name repository tag subfolder packages)
    find_path(${variable} ${header})
    if(${variable})
        return()
    endif()
    if(NOT POLYFIR_FETCH)
        message(FATAL_ERROR "The build needs ${name}'s header ${header}. Install ${packages}, "
                            "or let CMake fetch it with -DPOLYFIR_FETCH=ON.")
    endif()
    message(STATUS "Fetching ${name} ${tag}, which the system lacks (${packages})")
    # A folder with no CMakeLists.txt, so that nothing of it is built.
    FetchContent_Declare(${name} URL ${repository}/archive/refs/tags/${tag}.tar.gz
                         SOURCE_SUBDIR no-build DOWNLOAD_EXTRACT_TIMESTAMP ON)
    FetchContent_MakeAvailable(${name})
    set(${variable} ${${name}_SOURCE_DIR}/${subfolder} CACHE PATH "" FORCE)
endfunction()

need_headers(HIGHWAY_INCLUDE_DIR hwy/highway.h highway https://github.com/google/highway 1.2.0 .
             "libhwy-dev on Debian, libhwy on conda-forge")
need_headers(JSON_INCLUDE_DIR nlohmann/json.hpp json https://github.com/nlohmann/json v3.11.3
             include "nlohmann-json3-dev on Debian, nlohmann_json on conda-forge")

check_cxx_source_compiles("int main(int n, char**) { __int128 x = n; return int(x / (x + 1)); }"
                          POLYFIR_HAS_INT128)
if(POLYFIR_PORTABLE OR NOT POLYFIR_HAS_INT128)
    need_headers(MULTIPRECISION_INCLUDE_DIR boost/multiprecision/cpp_int.hpp multiprecision
                 https://github.com/boostorg/multiprecision boost-1.86.0 include
                 "libboost-dev on Debian, libboost-headers on conda-forge")
    need_headers(BOOST_CONFIG_INCLUDE_DIR boost/config.hpp config
                 https://github.com/boostorg/config boost-1.86.0 include
                 "libboost-dev on Debian, libboost-headers on conda-forge")
endif()
