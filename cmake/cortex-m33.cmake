# A toolchain file for Cortex-M33, with arm-none-eabi-gcc and newlib.
set(core_flags "-mcpu=cortex-m33 -mfpu=fpv5-sp-d16 -mfloat-abi=hard")
include("${CMAKE_CURRENT_LIST_DIR}/cortex-m.cmake")
