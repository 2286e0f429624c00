# The headers, the docs, the sources of evenstep::compiled and evenstep::bench, a versioned package config, and an archive of them (`cpack`).

include(CMakePackageConfigHelpers)
set(config_directory ${CMAKE_INSTALL_DATADIR}/cmake/evenstep)
set(source_directory ${CMAKE_INSTALL_DATADIR}/evenstep)

install(DIRECTORY include/evenstep TYPE INCLUDE)
install(FILES LICENSE README.md TYPE DOC)
install(DIRECTORY docs examples TYPE DOC)
install(DIRECTORY benchmarks src DESTINATION ${source_directory})
install(TARGETS evenstep EXPORT evenstep-targets)
install(EXPORT evenstep-targets NAMESPACE evenstep:: DESTINATION ${config_directory})

configure_package_config_file(cmake/evenstep-config.cmake.in evenstep-config.cmake
                              INSTALL_DESTINATION ${config_directory} PATH_VARS source_directory)
write_basic_package_version_file(evenstep-config-version.cmake COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
install(FILES ${PROJECT_BINARY_DIR}/evenstep-config.cmake ${PROJECT_BINARY_DIR}/evenstep-config-version.cmake
        DESTINATION ${config_directory})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_FILE_NAME evenstep-${PROJECT_VERSION})
  set(CPACK_SOURCE_IGNORE_FILES /build/ /\\.git/ /\\.cache/)
  set(CPACK_VERBATIM_VARIABLES ON)
  include(CPack)
endif()
