# A toolchain file for Cortex-M4F, with arm-none-eabi-gcc and newlib.
set(core_flags "-mcpu=cortex-m4 -mfpu=fpv4-sp-d16 -mfloat-abi=hard")
include("${CMAKE_CURRENT_LIST_DIR}/cortex-m.cmake")
set(VFK_RUST_TARGET thumbv7em-none-eabihf) # vfk would also work this out from the flags.
