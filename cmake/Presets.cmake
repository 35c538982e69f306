# Builds each configs/*.json into `target`, as the table that sim/config/presets.hpp declares.
function(wormgait_embed_presets target)
  file(GLOB files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/configs/*.json)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  list(TRANSFORM files REPLACE "\\.json$" "")
  list(SORT files)
  set(rows "")
  foreach(file ${files})
    get_filename_component(name ${file} NAME)
    file(READ ${file}.json text)
    string(APPEND rows "{\"${name}\", R\"preset(${text})preset\"},\n")
  endforeach()
  set(output ${CMAKE_CURRENT_BINARY_DIR}/assets/preset_table.cpp)
  file(CONFIGURE OUTPUT ${output} @ONLY CONTENT [[
#include "sim/config/presets.hpp"
namespace wormgait {
static constexpr Preset table[] = {
@rows@};
std::span<const Preset> presets() { return table; }
}
]])
  target_sources(${target} PRIVATE ${output})
endfunction()
