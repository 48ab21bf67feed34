# Install rules. Every path in the package files is relative, so an installation can be moved.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(shared_destination "${CMAKE_INSTALL_LIBDIR}")
if(WIN32)
  set(shared_destination "${CMAKE_INSTALL_BINDIR}")
  install(PROGRAMS "${VFK_SHARED_DIR}/${VFK_SHARED_NAME}" TYPE BIN)
endif()

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/vfk")
configure_package_config_file(cmake/vfkConfig.cmake.in vfkConfig.cmake
  INSTALL_DESTINATION "${package_dir}" PATH_VARS CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR shared_destination)
write_basic_package_version_file(vfkConfigVersion.cmake COMPATIBILITY SameMajorVersion)

file(RELATIVE_PATH pc_to_include "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
list(TRANSFORM VFK_SYSTEM_LIBRARIES PREPEND -l OUTPUT_VARIABLE pc_private)
list(JOIN pc_private " " pc_private)
configure_file(cmake/vfk.pc.in vfk.pc @ONLY)

install(DIRECTORY include/ TYPE INCLUDE)
install(DIRECTORY "${VFK_LIBRARY_DIR}/" TYPE LIB USE_SOURCE_PERMISSIONS)
install(FILES "${PROJECT_BINARY_DIR}/vfkConfig.cmake" "${PROJECT_BINARY_DIR}/vfkConfigVersion.cmake"
  cmake/targets.cmake DESTINATION "${package_dir}")
install(FILES "${PROJECT_BINARY_DIR}/vfk.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
