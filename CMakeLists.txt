cmake_minimum_required(VERSION 3.22)
project(WormGait VERSION 0.1.0 LANGUAGES C CXX)

option(WORMGAIT_TESTS "Build the tests" ON)
option(WORMGAIT_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)

# Fused multiply-adds would make results depend on the processor that a build targets.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers -ffp-contract=off -fno-math-errno)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION MATCHES "^12")
  add_compile_options(-Wno-restrict)  # GCC 12 warns falsely of `"text" + std::string`.
endif()
if(WORMGAIT_WERROR)
  add_compile_options(-Werror)
endif()

include(Presets)
include(Targets)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)

foreach(part common sim analyzer api)
  add_subdirectory(${part})
endforeach()
include(Install)

if(WORMGAIT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
