# A project of its own, for tools/fuzz: the parsers alone, built by Clang with libFuzzer and sanitizers.
cmake_minimum_required(VERSION 3.22)
project(WormGaitFuzz LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 20)
get_filename_component(PROJECT_SOURCE_DIR ../.. ABSOLUTE)
include(${PROJECT_SOURCE_DIR}/cmake/Targets.cmake)
include(${PROJECT_SOURCE_DIR}/cmake/Presets.cmake)
find_package(fmt REQUIRED)
find_package(simdjson REQUIRED)
find_path(OPENCV_HEADERS opencv2/core.hpp PATH_SUFFIXES opencv4 REQUIRED)

set(sources
  common/support/console common/support/files common/support/json common/support/table_reader common/support/text
  common/skeleton/midline common/skeleton/recording common/skeleton/skeleton_reader
  common/experiment/sample_sheet
  common/formats/import common/formats/midline_table common/formats/units common/formats/wcon_parser
  common/formats/wcon_chunks common/formats/archive common/support/pending_file
  sim/config/config sim/config/config_file sim/config/presets sim/config/schema sim/record/trace
  analyzer/track/settings analyzer/track/settings_file analyzer/view/stage_log)
list(TRANSFORM sources REPLACE ".+" "${PROJECT_SOURCE_DIR}/\\0.cpp")
add_executable(fuzz parsers.cpp ${sources})
wormgait_embed(fuzz config_schema ${PROJECT_SOURCE_DIR}/configs/schema/config.schema.json)
wormgait_embed_presets(fuzz)
target_include_directories(fuzz PRIVATE ${PROJECT_SOURCE_DIR} ${OPENCV_HEADERS})
target_compile_definitions(fuzz PRIVATE _GLIBCXX_ASSERTIONS)

# Functions that no parser calls are dropped, and with them the need for the rest of the project. A function
# that is still needed fails the link: add its file above.
set(checks -fsanitize=fuzzer,address,undefined,float-cast-overflow -fno-sanitize-recover=all)
target_compile_options(fuzz PRIVATE ${checks} -gline-tables-only -ffunction-sections)
target_link_options(fuzz PRIVATE ${checks} -Wl,--gc-sections)
target_link_libraries(fuzz PRIVATE fmt::fmt simdjson::simdjson zip)
