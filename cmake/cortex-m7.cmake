# A toolchain file for Cortex-M7 with doubles in hardware, with arm-none-eabi-gcc and newlib.
set(core_flags "-mcpu=cortex-m7 -mfpu=fpv5-d16 -mfloat-abi=hard")
include("${CMAKE_CURRENT_LIST_DIR}/cortex-m.cmake")
