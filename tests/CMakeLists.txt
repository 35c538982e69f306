find_package(doctest REQUIRED)
include(doctest)

# Tests spend their time in the libraries, so optimising them would only slow the build.
add_compile_options(-O0)
add_compile_definitions(DOCTEST_CONFIG_SUPER_FAST_ASSERTS DOCTEST_CONFIG_USE_STD_HEADERS)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
target_link_libraries(test_support PUBLIC wormgait_common doctest::doctest)
set_source_files_properties(support/test_support.cpp PROPERTIES COMPILE_DEFINITIONS
  "WORMGAIT_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";WORMGAIT_PROGRAM_DIR=\"${CMAKE_RUNTIME_OUTPUT_DIRECTORY}\"")

# One program for each folder. A case marked needs_data() runs nothing without WORMGAIT_DATA: CTest reports a skip.
function(wormgait_tests folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(NOT sources)
    return()
  endif()
  add_executable(test_${folder} ${sources})
  set_target_properties(test_${folder} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(test_${folder} PRIVATE test_support ${ARGN})
  doctest_discover_tests(test_${folder} TEST_SPEC * --no-skip TEST_PREFIX "${folder}: " ADD_LABELS 0
    PROPERTIES SKIP_REGULAR_EXPRESSION "test cases: +0 " TIMEOUT 1200)
endfunction()

wormgait_tests(common)
wormgait_tests(sim wormgait_sim)
wormgait_tests(analyzer wormgait_analyzer)
wormgait_tests(end_to_end)
wormgait_tests(fuzz wormgait_sim wormgait_analyzer)

add_test(NAME accuracy COMMAND ${PROJECT_SOURCE_DIR}/tools/accuracy --programs ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
set_tests_properties(accuracy PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 1200)

# The groups that need no ODE run. A claim that does not reproduce is no failure; one that cannot be measured is.
add_test(NAME validate COMMAND ${PROJECT_SOURCE_DIR}/tools/validate --programs ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}
  reverse_force tail_whip timing)

# Pages are tested in Chromium. Debian's own Python is preferred, as it is the one that has python3-selenium.
find_program(WORMGAIT_PYTHON python3 HINTS /usr/bin)
file(GLOB page_tests CONFIGURE_DEPENDS browser/*_test.py)
foreach(file ${page_tests})
  get_filename_component(module ${file} NAME_WE)
  add_test(NAME "browser: ${module}" WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
    COMMAND ${WORMGAIT_PYTHON} -B -m unittest -v tests.browser.${module})
  set_tests_properties("browser: ${module}" PROPERTIES TIMEOUT 600
    ENVIRONMENT WORMGAIT_PROGRAM_DIR=${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
endforeach()

# The studio's routes and guards, and the files of earlier releases, each on a server of its own.
foreach(module guards routes released)
  add_test(NAME "studio: ${module}" WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
    COMMAND ${WORMGAIT_PYTHON} -B -m unittest -v tests.studio.${module}_test)
  set_tests_properties("studio: ${module}" PROPERTIES TIMEOUT 600
    ENVIRONMENT WORMGAIT_PROGRAM_DIR=${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
endforeach()

add_test(NAME package WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
  COMMAND ${WORMGAIT_PYTHON} -B -m unittest -v tests.package.package_test)
set_tests_properties(package PROPERTIES TIMEOUT 600 ENVIRONMENT WORMGAIT_BUILD_DIR=${PROJECT_BINARY_DIR})
# The test builds this file against the package. The target only tells the linter how to read it.
add_library(check_api OBJECT EXCLUDE_FROM_ALL package/check_api.cpp)
target_include_directories(check_api PRIVATE ${PROJECT_SOURCE_DIR}/api)

# The cluster workflow. A class that skips its tests prints why.
foreach(class OneMachine Slurm)
  add_test(NAME "workflow: ${class}" WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
    COMMAND ${WORMGAIT_PYTHON} -B -m unittest -v tests.workflow.workflow_test.${class})
  set_tests_properties("workflow: ${class}" PROPERTIES TIMEOUT 600 SKIP_REGULAR_EXPRESSION "OK \\(skipped="
    ENVIRONMENT "WORMGAIT_PROGRAM_DIR=${CMAKE_RUNTIME_OUTPUT_DIRECTORY};PYTHONPATH=tools")
endforeach()
