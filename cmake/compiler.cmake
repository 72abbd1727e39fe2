# SPDX-License-Identifier: GPL-3.0-or-later
# What each compiler needs to be told, and how the build is kept short.
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

if(MSVC)
    # Narrowing conversions, as from a count to an index, are meant. So is getenv.
    add_compile_options(/W3 /wd4244 /wd4267 /wd4305 /bigobj /permissive- /utf-8
                        $<$<BOOL:${POLYFIR_WERROR}>:/WX>)
    add_compile_definitions(_CRT_SECURE_NO_WARNINGS)
else()
    add_compile_options(-Wall -Wextra $<$<BOOL:${POLYFIR_WERROR}>:-Werror>)
    # For code with no loop over samples.
    set(SELDOM_RUN $<$<CONFIG:Release>:-O1>)
    # For the code around the vector routines.
    set(OFTEN_RUN $<$<CONFIG:Release>:-O2>)
endif()
if(WIN32)
    add_compile_definitions(NOMINMAX)
endif()

# Compiles a target's sources many at once, since reading their headers is most of the work.
# -DCMAKE_UNITY_BUILD=OFF compiles each alone, which is quicker after a change to one.
function(compile_together target)
    target_compile_options(${target} PRIVATE ${OFTEN_RUN})
    if(NOT DEFINED CMAKE_UNITY_BUILD)
        set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 20)
    endif()
endfunction()
