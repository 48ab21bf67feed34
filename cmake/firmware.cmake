# Builds the no_std static library for VFK_RUST_TARGET.
#
# Cargo's archive holds Rust's own memcpy and soft-float routines, which would clash with newlib's and
# libgcc's or silently replace them. So only vfk's object is kept, with only its vfk_ symbols global.
set(VFK_SYSTEM_LIBRARIES "")
set(built "${VFK_CARGO_TARGET_DIR}/${VFK_RUST_TARGET}/firmware/${VFK_STATIC_NAME}")
set(object "${PROJECT_BINARY_DIR}/vfk.o")
add_custom_target(vfk_cargo ALL
  COMMAND ${without_make} "${PROJECT_SOURCE_DIR}/tools/bare-cargo" "${VFK_CARGO}" ${VFK_RUST_TARGET} rustc --quiet --locked
          --profile firmware --no-default-features --lib --crate-type staticlib --target-dir "${VFK_CARGO_TARGET_DIR}"
  COMMAND sh -c "\"$0\" p \"$1\" $(\"$0\" t \"$1\" | grep ^vfk-) >\"$2\"" "${CMAKE_AR}" "${built}" "${object}"
  COMMAND "${CMAKE_OBJCOPY}" --wildcard --keep-global-symbol=vfk_* --remove-section=.llvm*
          --remove-section=.note.GNU-stack "${object}"
  COMMAND "${CMAKE_AR}" crsD "${object}.a" "${object}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${object}.a" "${VFK_LIBRARY_DIR}/${VFK_STATIC_NAME}"
  BYPRODUCTS "${VFK_LIBRARY_DIR}/${VFK_STATIC_NAME}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Building vfk for ${VFK_RUST_TARGET} with cargo"
  USES_TERMINAL VERBATIM)
