# The library that other programs link. It only converts and forwards, so optimising it would only slow the build.
wormgait_library(wormgait_api)
target_compile_options(wormgait_api PRIVATE -O0)
target_link_libraries(wormgait_api PRIVATE wormgait_sim wormgait_analyzer)
