# Settings that every target shares.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

# Contraction is off so that only the source decides where a product is rounded.
add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers -ffp-contract=off)

set(DRAPE_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")
if(DRAPE_SANITIZE)
  # NDEBUG stays, since the layout of protobuf's and abseil's classes must match Debian's libraries.
  set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1 -DNDEBUG -D_GLIBCXX_ASSERTIONS")
  add_compile_options(-fsanitize=${DRAPE_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${DRAPE_SANITIZE})
endif()

# Headers are included by their path from the root; generated ones lie under the build's root.
include_directories(${PROJECT_SOURCE_DIR})
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/include/drape/version.h CONTENT [[
#pragma once

namespace drape {

// The release of drape that these headers belong to.
inline constexpr char kVersion[] = "@PROJECT_VERSION@";

}  // namespace drape
]])
include_directories(SYSTEM ${PROJECT_BINARY_DIR}/include)
