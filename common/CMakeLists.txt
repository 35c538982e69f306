find_package(TBB REQUIRED)

wormgait_library(wormgait_common)
target_link_libraries(wormgait_common PUBLIC fmt::fmt PRIVATE TBB::tbb)
set_source_files_properties(support/version.cpp PROPERTIES COMPILE_DEFINITIONS WORMGAIT_VERSION="${PROJECT_VERSION}")

# Settings are read once a run, and optimising the JSON templates would triple the time they take to compile.
find_package(nlohmann_json REQUIRED)
target_link_libraries(wormgait_common PUBLIC nlohmann_json::nlohmann_json)
set_source_files_properties(support/json.cpp PROPERTIES COMPILE_OPTIONS -O0)

find_package(Boost REQUIRED)
find_package(PNG REQUIRED)
target_link_libraries(wormgait_common PRIVATE Boost::headers PNG::PNG)
wormgait_embed(wormgait_common page_html report/page.html)
wormgait_embed(wormgait_common report_css report/report.css)
wormgait_embed(wormgait_common comparison_html compare/comparison.html)
wormgait_embed(wormgait_common verdict_key_html compare/verdict_key.html)
wormgait_embed(wormgait_common methods_html compare/methods.html)
wormgait_embed(wormgait_common experiment_html experiment/experiment.html)

find_package(simdjson REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(libzip REQUIRED IMPORTED_TARGET GLOBAL libzip)
target_link_libraries(wormgait_common PRIVATE simdjson::simdjson PkgConfig::libzip)
