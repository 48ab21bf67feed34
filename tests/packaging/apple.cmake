# A script that checks the Rust targets for macOS, which cannot be built here.
cmake_minimum_required(VERSION 3.21)
include("${CMAKE_CURRENT_LIST_DIR}/../../cmake/rust_target.cmake")
set(CMAKE_SYSTEM_NAME Darwin)

function(expect CMAKE_OSX_ARCHITECTURES expected)
  vfk_rust_targets(the-host found processor)
  if(NOT found STREQUAL expected)
    message(FATAL_ERROR "\"${CMAKE_OSX_ARCHITECTURES}\" gave ${found}, not ${expected}")
  endif()
endfunction()
expect("" the-host)
expect(arm64 aarch64-apple-darwin)
expect("x86_64;arm64" "x86_64-apple-darwin;aarch64-apple-darwin")
