# What `cmake --install` and the .deb hold (docs/install.md). Nothing in it names the prefix, so it can be moved.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(generated ${PROJECT_BINARY_DIR}/installed)
set(archive_folder ${CMAKE_INSTALL_LIBDIR}/wormgait)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/WormGait)
set(data_folder ${CMAKE_INSTALL_DATADIR}/wormgait)
set(manual_folder ${CMAKE_INSTALL_DATADIR}/doc/wormgait)

set(programs "-DPROGRAMS=$<TARGET_FILE:wormsim>$<SEMICOLON>$<TARGET_FILE:wormanalyzer>")
set(scripts ${PROJECT_SOURCE_DIR}/cmake)
add_custom_command(OUTPUT ${generated}/shared-libraries.txt VERBATIM
  DEPENDS wormsim wormanalyzer ${scripts}/SharedLibraries.cmake
  COMMAND ${CMAKE_COMMAND} ${programs} -DOBJDUMP=${CMAKE_OBJDUMP} -DOUTPUT=${generated}/shared-libraries.txt
    -P ${scripts}/SharedLibraries.cmake)
add_custom_command(OUTPUT ${generated}/man1/wormanalyzer.1.gz VERBATIM
  DEPENDS wormsim wormanalyzer ${scripts}/ManPages.cmake
  COMMAND ${CMAKE_COMMAND} ${programs} -DVERSION=${PROJECT_VERSION} -DFOLDER=${generated}/man1
    -P ${scripts}/ManPages.cmake)
add_custom_target(installable ALL
  DEPENDS wormgait_api ${generated}/shared-libraries.txt ${generated}/man1/wormanalyzer.1.gz)

configure_package_config_file(${scripts}/WormGaitConfig.cmake.in ${generated}/WormGaitConfig.cmake
  INSTALL_DESTINATION ${package_folder} PATH_VARS archive_folder CMAKE_INSTALL_INCLUDEDIR NO_SET_AND_CHECK_MACRO)
write_basic_package_version_file(${generated}/WormGaitConfigVersion.cmake COMPATIBILITY AnyNewerVersion)

install(TARGETS wormsim wormanalyzer)
install(TARGETS wormgait_api wormgait_sim wormgait_analyzer wormgait_common ARCHIVE DESTINATION ${archive_folder})
install(FILES api/wormgait/wormgait.hpp DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/wormgait)
install(FILES ${generated}/WormGaitConfig.cmake ${generated}/WormGaitConfigVersion.cmake
  ${generated}/shared-libraries.txt DESTINATION ${package_folder})
install(DIRECTORY ${generated}/man1 TYPE MAN)
install(DIRECTORY configs DESTINATION ${data_folder})
install(DIRECTORY tools/workflow DESTINATION ${data_folder} USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs examples DESTINATION ${manual_folder})
install(FILES README.md CONTRIBUTING.md CITATION.cff DESTINATION ${manual_folder})
install(FILES LICENSE DESTINATION ${manual_folder} RENAME copyright)
# Code of these libraries is compiled into ours, so their notices travel with it.
foreach(library libboost1.74-dev libceres-dev libcli11-dev libeigen3-dev libfmt-dev libhwy-dev libjs-three
        libsimdjson-dev libspectra-dev nlohmann-json3-dev)
  install(FILES /usr/share/doc/${library}/copyright DESTINATION ${manual_folder}/third-party RENAME ${library} OPTIONAL)
endforeach()
# The manual links to ../configs, as in the checkout.
file(CREATE_LINK ../../wormgait/configs ${generated}/configs SYMBOLIC)
install(FILES ${generated}/configs DESTINATION ${manual_folder})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME wormgait)
set(CPACK_PACKAGE_CONTACT "The WormGait authors")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "measures and simulates the locomotion of C. elegans")
set(CPACK_PACKAGE_DESCRIPTION "wormanalyzer turns microscope video into midlines and locomotion features,
and compares groups of worms. wormsim simulates a worm that is driven by
muscles and friction. A C++ library offers both to other programs.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++, man-db")
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
  OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
include(CPack)
