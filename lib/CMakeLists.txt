# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB_RECURSE sources CONFIGURE_DEPENDS blocks/*.cc)
add_library(gnuradio-polyfir SHARED ${sources})
target_link_libraries(
    gnuradio-polyfir PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-analog
                            gnuradio::gnuradio-blocks gnuradio::gnuradio-filter
    PRIVATE gnuradio::gnuradio-fft polyfir-kernel)
target_include_directories(
    gnuradio-polyfir PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                            $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
compile_together(gnuradio-polyfir)
set_source_files_properties(blocks/drop_in/factory.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_features(gnuradio-polyfir PUBLIC cxx_std_17)
# Without this, each complex product calls a library routine that checks for infinities.
set_source_files_properties(blocks/alignment/correlator.cc PROPERTIES COMPILE_OPTIONS
    $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)

if(SKBUILD)
    # A wheel carries the library inside the Python package, and cannot hold links.
    install(TARGETS gnuradio-polyfir LIBRARY DESTINATION ${POLYFIR_PACKAGE_DIR}
                                     RUNTIME DESTINATION ${POLYFIR_PACKAGE_DIR})
    return()
endif()

set_target_properties(gnuradio-polyfir PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 4)
install(TARGETS gnuradio-polyfir EXPORT polyfir-targets)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ TYPE INCLUDE)

include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-polyfir)
install(EXPORT polyfir-targets NAMESPACE gnuradio:: DESTINATION ${config_dir})
write_basic_package_version_file(gnuradio-polyfirConfigVersion.cmake
                                 COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_SOURCE_DIR}/cmake/gnuradio-polyfirConfig.cmake
              ${CMAKE_CURRENT_BINARY_DIR}/gnuradio-polyfirConfigVersion.cmake
        DESTINATION ${config_dir})
