find_package(OpenCV REQUIRED COMPONENTS core imgproc)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(nlohmann_json REQUIRED)
find_package(TIFF REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFmpeg REQUIRED IMPORTED_TARGET libavformat libavcodec libavutil libswscale)

# Frames come from FFmpeg and libtiff: OpenCV's readers convert to colour, which costs more than decoding does.
wormgait_library(wormgait_analyzer)
target_link_libraries(wormgait_analyzer
  PUBLIC wormgait_common opencv_core opencv_imgproc
  PRIVATE Eigen3::Eigen nlohmann_json::nlohmann_json PkgConfig::FFmpeg TIFF::TIFF)
set_source_files_properties(track/settings_file.cpp review/sheet.cpp PROPERTIES COMPILE_OPTIONS -O0)  # As in common/.
wormgait_embed(wormgait_analyzer review_html review/review.html)
wormgait_embed(wormgait_analyzer review_css review/review.css)
wormgait_embed(wormgait_analyzer review_pictures_js review/pictures.js)
wormgait_embed(wormgait_analyzer review_heads_js review/heads.js)
wormgait_embed(wormgait_analyzer review_js review/review.js)

wormgait_program(wormanalyzer wormgait_analyzer)
# GCC vectorises a choice between floats only if comparing them cannot trap.
set_source_files_properties(fit/body_fit.cpp PROPERTIES COMPILE_OPTIONS -fno-trapping-math)
