# Runs cargo, and defines the imported targets vfk::vfk and vfk::vfk_static.
find_program(VFK_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" REQUIRED NO_CMAKE_FIND_ROOT_PATH)

set(VFK_LIBRARY_DIR "${PROJECT_BINARY_DIR}/lib")
set(VFK_STATIC_NAME libvfk.a)
file(MAKE_DIRECTORY "${VFK_LIBRARY_DIR}")
# Make announces a job server that it does not pass on, and cargo would warn of that.
set(without_make "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS --unset=MFLAGS)
if(VFK_RUST_TARGET)
  include("${CMAKE_CURRENT_LIST_DIR}/firmware.cmake")
elseif(CMAKE_CROSSCOMPILING)
  message(FATAL_ERROR "vfk: for bare metal, set VFK_RUST_TARGET. For another system, run `cargo build --release --target`.")
else()
  include("${CMAKE_CURRENT_LIST_DIR}/hosted.cmake")
endif()

set(VFK_INCLUDE_DIR "${PROJECT_SOURCE_DIR}/include")
set(VFK_SCOPE GLOBAL)
include("${CMAKE_CURRENT_LIST_DIR}/targets.cmake")
if(TARGET vfk::vfk)
  add_dependencies(vfk::vfk vfk_cargo)
endif()
add_dependencies(vfk::vfk_static vfk_cargo)
