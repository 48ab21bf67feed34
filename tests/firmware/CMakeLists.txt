# Bare-metal programs for the board mps2-an386. `make firmware-test` builds them, and runs them with ./run.
cmake_minimum_required(VERSION 3.21)
project(firmware C)
add_subdirectory(../.. vfk)

set(CMAKE_C_STANDARD 99)
add_compile_options(-Os -Wall -Wextra -pedantic -Werror)
add_link_options(-nostartfiles -T "${PROJECT_SOURCE_DIR}/board.ld" -Wl,--fatal-warnings)
include_directories(../../c_examples)

add_compile_definitions(FIRMWARE)
foreach(source vectors.c costs.c ../c/detector.c)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source} board.c)
  target_link_libraries(${name} PRIVATE vfk::vfk_static m --specs=rdimon.specs)
endforeach()
add_executable(example ../../c_examples/firmware.c board.c)
target_link_libraries(example PRIVATE vfk::vfk_static --specs=rdimon.specs)

# These are only measured. Each holds the named calls, and what those need of libgcc and newlib.
function(only name first)
  list(TRANSFORM ARGN PREPEND -Wl,--require-defined=)
  add_executable(${name} board.c)
  target_link_libraries(${name} PRIVATE -Wl,--entry=${first} ${ARGN} vfk::vfk_static)
  target_compile_definitions(${name} PRIVATE NO_VECTOR_TABLE)
endfunction()
only(only_decode_f32 vfk_decode_with_workspace_f32 vfk_decode_f32 vfk_decode_bounded_with_workspace_f32
  vfk_detect_with_workspace_f32 vfk_modulate_f32)
only(only_detect_f32 vfk_detector_create_in vfk_detect_with_workspace_f32)
only(only_f32 vfk_create_in_f32 vfk_create_in_sizes_f32 vfk_decode_with_workspace_f32)
only(only_f32_bounded vfk_create_in_f32 vfk_create_in_sizes_f32 vfk_decode_with_workspace_f32 vfk_decode_bounded_with_workspace_f32)
only(only_f64 vfk_create_in vfk_create_in_sizes vfk_decode_with_workspace)
