# Builds the shared and the static library for this machine.
if(APPLE)
  set(VFK_SHARED_LINK libvfk.dylib)
  set(VFK_SONAME libvfk.${PROJECT_VERSION_MAJOR}.dylib)
  set(VFK_SHARED_NAME libvfk.${PROJECT_VERSION}.dylib)
  set(soname_flag "-Wl,-install_name,@rpath/${VFK_SONAME}")
  set(VFK_SYSTEM_LIBRARIES m)
elseif(UNIX)
  set(VFK_SHARED_LINK libvfk.so)
  set(VFK_SONAME libvfk.so.${PROJECT_VERSION_MAJOR})
  set(VFK_SHARED_NAME libvfk.so.${PROJECT_VERSION})
  set(soname_flag "-Wl,-soname,${VFK_SONAME}")
  set(VFK_SYSTEM_LIBRARIES pthread ${CMAKE_DL_LIBS} m)
else()
  message(FATAL_ERROR "vfk's CMake build supports Unix and bare metal. Elsewhere, run `cargo build --release`.")
endif()

# Cargo knows what is out of date, so it always runs, and only a changed library is copied.
# Leaving out the rlib lets it optimise across crates.
set(built "${VFK_CARGO_TARGET_DIR}/release")
add_custom_target(vfk_cargo ALL
  COMMAND ${without_make} "${VFK_CARGO}" rustc --quiet --locked --release --lib --crate-type cdylib,staticlib
          --target-dir "${VFK_CARGO_TARGET_DIR}" -- "-Clink-arg=${soname_flag}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${built}/${VFK_STATIC_NAME}" "${VFK_LIBRARY_DIR}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${built}/${VFK_SHARED_LINK}" "${VFK_LIBRARY_DIR}/${VFK_SHARED_NAME}"
  BYPRODUCTS "${VFK_LIBRARY_DIR}/${VFK_STATIC_NAME}" "${VFK_LIBRARY_DIR}/${VFK_SHARED_NAME}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Building vfk with cargo"
  USES_TERMINAL VERBATIM)
file(CREATE_LINK ${VFK_SHARED_NAME} "${VFK_LIBRARY_DIR}/${VFK_SONAME}" SYMBOLIC)
file(CREATE_LINK ${VFK_SONAME} "${VFK_LIBRARY_DIR}/${VFK_SHARED_LINK}" SYMBOLIC)
