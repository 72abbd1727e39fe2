# SPDX-License-Identifier: GPL-3.0-or-later
# The kernels and the blocks are separate modules, so that the first needs no GNU Radio.
pybind11_add_module(_native NO_EXTRAS bindings/kernels.cc)
target_link_libraries(_native PRIVATE polyfir-kernel)
set(modules _native)
if(POLYFIR_BLOCKS)
    pybind11_add_module(_native_blocks NO_EXTRAS bindings/block_module.cc bindings/blocks.cc
                        bindings/spec_port.cc)
    target_link_libraries(_native_blocks PRIVATE gnuradio-polyfir)
    target_include_directories(_native_blocks PRIVATE ${PROJECT_SOURCE_DIR}/lib)
    # Apart, so that a stock flowgraph loads no more than it needs.
    pybind11_add_module(_native_drop_in NO_EXTRAS bindings/drop_in.cc)
    target_link_libraries(_native_drop_in PRIVATE gnuradio-polyfir)
    target_include_directories(_native_drop_in PRIVATE ${PROJECT_SOURCE_DIR}/lib)
    list(APPEND modules _native_blocks _native_drop_in)
    compile_together(_native_blocks)
endif()
foreach(module ${modules})
    target_compile_options(${module} PRIVATE ${SELDOM_RUN})
    target_compile_definitions(${module} PRIVATE ${POLYFIR_PYBIND_TAGS})
endforeach()

if(POLYFIR_BLOCKS AND CMAKE_SYSTEM_NAME STREQUAL Linux)
    # It has the headers of GNU Radio, but none of its libraries: -z defs makes sure.
    add_library(_preload MODULE ${PROJECT_SOURCE_DIR}/lib/preload/preload.cc)
    target_include_directories(_preload PRIVATE ${PROJECT_SOURCE_DIR}/lib ${PROJECT_SOURCE_DIR}/include)
    target_include_directories(_preload SYSTEM PRIVATE
                               $<TARGET_PROPERTY:gnuradio::gnuradio-filter,INTERFACE_INCLUDE_DIRECTORIES>)
    target_compile_definitions(
        _preload PRIVATE POLYFIR_RUNTIME_FILE="$<TARGET_FILE:gnuradio::gnuradio-runtime>"
                         POLYFIR_MODULE_FILE="$<TARGET_SONAME_FILE_NAME:gnuradio-polyfir>"
                         $<TARGET_PROPERTY:gnuradio::gnuradio-filter,INTERFACE_COMPILE_DEFINITIONS>)
    target_compile_options(_preload PRIVATE ${SELDOM_RUN})
    target_link_libraries(_preload PRIVATE ${CMAKE_DL_LIBS})
    # It shows nothing but what it stands for, and sees its own where another library has the same.
    set(exports ${PROJECT_SOURCE_DIR}/lib/preload/exports.map)
    target_link_options(_preload PRIVATE LINKER:-z,defs,-Bsymbolic,--version-script=${exports})
    set_target_properties(_preload PROPERTIES PREFIX "" BUILD_RPATH ${PROJECT_BINARY_DIR}/lib)
    list(APPEND modules _preload)
endif()

# The build tree holds an importable package: <build>/site/gnuradio/polyfir.
set(site ${PROJECT_BINARY_DIR}/site/gnuradio/polyfir)
file(MAKE_DIRECTORY ${site})
set_target_properties(${modules} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${site})
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.py */__init__.py)
foreach(source ${sources})
    string(REPLACE "/__init__.py" "" name ${source})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${name} ${site}/${name} RESULT failure SYMBOLIC)
    if(failure)
        message(STATUS "No symbolic links here, so the package must be installed to be imported")
        break()
    endif()
endforeach()

# The module finds its library without ldconfig, under any prefix.
set(library_path .)
if(NOT SKBUILD)
    cmake_path(ABSOLUTE_PATH POLYFIR_PACKAGE_DIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX}
               OUTPUT_VARIABLE package_dir)
    file(RELATIVE_PATH library_path ${package_dir} ${CMAKE_INSTALL_FULL_LIBDIR})
endif()
set(origin $ORIGIN)
if(APPLE)
    set(origin @loader_path)
endif()
set_target_properties(${modules} PROPERTIES INSTALL_RPATH "${origin}/${library_path}")

install(TARGETS ${modules} LIBRARY DESTINATION ${POLYFIR_PACKAGE_DIR})
install(DIRECTORY ./ DESTINATION ${POLYFIR_PACKAGE_DIR}
        FILES_MATCHING PATTERN *.py PATTERN *.pyi PATTERN py.typed
        PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)

file(GLOB definitions CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/grc/*.block.yml)
if(SKBUILD)
    set(definitions_dir ${POLYFIR_PACKAGE_DIR}/_grc)
    set(examples_dir ${POLYFIR_PACKAGE_DIR}/_examples)
else()
    set(definitions_dir ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
    set(examples_dir ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/polyfir)
    file(RELATIVE_PATH site_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${package_dir}/../..)
    configure_file(${PROJECT_SOURCE_DIR}/cmake/polyfir.in polyfir @ONLY)
    install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/polyfir TYPE BIN)
    if(WIN32)
        install(PROGRAMS ${PROJECT_SOURCE_DIR}/cmake/polyfir.bat TYPE BIN)
    endif()
endif()
install(FILES ${definitions} DESTINATION ${definitions_dir})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/examples/ DESTINATION ${examples_dir}
        PATTERN *.py EXCLUDE)
