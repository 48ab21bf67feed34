# The commands for the no_std static library.
set(VFK_SYSTEM_LIBRARIES "")
set(shared_files "")
set(processor "")
if(rust_processor)
  # The setting reaches every crate, but RUSTFLAGS overrides it. The flag reaches vfk whatever is set.
  set(processor --config "target.${rust_targets}.rustflags='-Ctarget-cpu=${rust_processor}'")
  list(APPEND rustc_flags -Ctarget-cpu=${rust_processor})
endif()
vfk_cargo_command(cargo ${rust_targets} core --profile firmware --no-default-features --crate-type staticlib
  ${processor} -- ${rustc_flags})
vfk_archive_command(archive ${rust_targets} "${VFK_CARGO_TARGET_DIR}/${rust_targets}/firmware/${VFK_STATIC_NAME}"
  "${VFK_LIBRARY_DIR}/${VFK_STATIC_NAME}")
set(commands COMMAND ${cargo} COMMAND ${archive})
