# A toolchain file for Cortex-M0+, with arm-none-eabi-gcc and newlib.
set(core_flags "-mcpu=cortex-m0plus")
include("${CMAKE_CURRENT_LIST_DIR}/cortex-m.cmake")
