# A library of every source file below the current folder, except the program's own in cli/.
function(wormgait_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
  list(FILTER sources EXCLUDE REGEX "^cli/")
  add_library(${name} STATIC ${sources})
  target_include_directories(${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
endfunction()

# The program in the current folder's cli/. It only parses arguments, so optimising it would only slow the build.
function(wormgait_program name library)
  file(GLOB sources CONFIGURE_DEPENDS cli/*.cpp)
  add_executable(${name} ${sources})
  target_compile_options(${name} PRIVATE -O0)
  target_link_libraries(${name} PRIVATE ${library} CLI11::CLI11)
endfunction()

# Builds `file` into `target` as `extern const std::string_view wormgait::assets::<symbol>`.
function(wormgait_embed target symbol file)
  get_filename_component(file ${file} ABSOLUTE)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/assets/${symbol}.cpp)
  set(script ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
  add_custom_command(OUTPUT ${output} DEPENDS ${file} ${script} VERBATIM
    COMMAND ${CMAKE_COMMAND} -DINPUT=${file} -DOUTPUT=${output} -DSYMBOL=${symbol} -P ${script})
  target_sources(${target} PRIVATE ${output})
endfunction()

# The same for the text of the remaining arguments, which are files, one after another.
function(wormgait_embed_joined target symbol)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/assets/${symbol}.txt)
  set(script ${PROJECT_SOURCE_DIR}/cmake/Join.cmake)
  add_custom_command(OUTPUT ${output} DEPENDS ${ARGN} ${script} VERBATIM
    COMMAND ${CMAKE_COMMAND} "-DINPUTS=${ARGN}" -DOUTPUT=${output} -P ${script})
  wormgait_embed(${target} ${symbol} ${output})
endfunction()
