find_package(nlohmann_json REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(hwy REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(ODE REQUIRED IMPORTED_TARGET ode)

wormgait_library(wormgait_sim)
wormgait_embed(wormgait_sim config_schema ${PROJECT_SOURCE_DIR}/configs/schema/config.schema.json)
wormgait_embed_presets(wormgait_sim)
target_link_libraries(wormgait_sim PUBLIC wormgait_common Eigen3::Eigen nlohmann_json::nlohmann_json
  PRIVATE hwy::hwy PkgConfig::ODE)

# A config is read once a run, and optimising the JSON templates would triple the time these take to compile.
set_source_files_properties(config/config.cpp config/config_file.cpp config/schema.cpp PROPERTIES COMPILE_OPTIONS -O0)

find_package(Ceres REQUIRED)
target_link_libraries(wormgait_sim PRIVATE Ceres::ceres)
wormgait_embed(wormgait_sim fit_html fit/fit.html)
wormgait_embed(wormgait_sim modes_html body/soft/modal/modes.html)

find_package(pugixml REQUIRED)
find_package(ZLIB REQUIRED)
find_file(WORMGAIT_THREE_JS three.min.js PATHS /usr/share/javascript/three REQUIRED DOC "three.js, from libjs-three")
target_link_libraries(wormgait_sim PRIVATE pugixml::pugixml ZLIB::ZLIB)
set_source_files_properties(view/view_data.cpp PROPERTIES COMPILE_OPTIONS -O0)
wormgait_embed(wormgait_sim three_js ${WORMGAIT_THREE_JS})
wormgait_embed(wormgait_sim view_html view/view.html)
wormgait_embed(wormgait_sim view_css view/view.css)
foreach(script data shapes bodies stage camera traces surroundings panel replay)
  wormgait_embed(wormgait_sim view_${script}_js view/${script}.js)
endforeach()

pkg_check_modules(HTTPLIB REQUIRED cpp-httplib)
target_link_libraries(wormgait_sim PRIVATE ${HTTPLIB_LINK_LIBRARIES})
set_source_files_properties(studio/http_server.cpp PROPERTIES COMPILE_OPTIONS "${HTTPLIB_CFLAGS}")
set_source_files_properties(studio/experiment.cpp studio/results.cpp studio/routes.cpp studio/settings.cpp
  PROPERTIES COMPILE_OPTIONS -O0)
foreach(kind html css js)
  file(GLOB parts CONFIGURE_DEPENDS studio/page/*.${kind})
  # The one script with code at its top level comes last.
  set(main ${parts})
  list(FILTER main INCLUDE REGEX "/main\\.js$")
  list(FILTER parts EXCLUDE REGEX "/main\\.js$")
  wormgait_embed_joined(wormgait_sim studio_${kind} ${parts} ${main})
endforeach()

wormgait_program(wormsim wormgait_sim)
