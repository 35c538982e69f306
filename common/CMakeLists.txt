find_package(TBB REQUIRED)

wormgait_library(wormgait_common)
target_link_libraries(wormgait_common PUBLIC fmt::fmt PRIVATE TBB::tbb)
set_source_files_properties(support/version.cpp PROPERTIES COMPILE_DEFINITIONS WORMGAIT_VERSION="${PROJECT_VERSION}")
