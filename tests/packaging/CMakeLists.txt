# A project that uses vfk, in the way that WAY names. tests/packaging/run drives it.
cmake_minimum_required(VERSION 3.21)
project(user C)

if(WAY STREQUAL "find_package")
  find_package(vfk 1 REQUIRED)
elseif(WAY STREQUAL "add_subdirectory")
  add_subdirectory(../.. vfk)
else()
  include(FetchContent)
  FetchContent_Declare(vfk GIT_REPOSITORY "${URL}" GIT_TAG main)
  FetchContent_MakeAvailable(vfk)
endif()

foreach(library vfk vfk_static)
  add_executable(with_${library} ../../c_examples/hello.c)
  target_link_libraries(with_${library} PRIVATE vfk::${library})
endforeach()
