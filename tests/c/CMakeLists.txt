# Tests of what only C can get wrong: pointers, sizes, statuses and threads.
include_directories("${PROJECT_SOURCE_DIR}/c_examples")

foreach(name detector each errors general grid placed placed_general)
  vfk_program(${name} ${name}.c vfk::vfk)
  vfk_test(${name})
endforeach()
set_tests_properties(errors PROPERTIES FAIL_REGULAR_EXPRESSION ".") # The library never prints.

# Valgrind has no rounding modes, and would slow a race out of existence.
foreach(name closest modes)
  vfk_program(${name} ${name}.c vfk::vfk)
  add_test(NAME ${name} COMMAND ${name})
endforeach()

add_library(plugin MODULE plugin.c)
target_link_libraries(plugin PRIVATE vfk::vfk_static)
vfk_program(unload unload.c "${CMAKE_DL_LIBS}")
target_include_directories(unload PRIVATE "${VFK_INCLUDE_DIR}")
add_test(NAME unload COMMAND unload $<TARGET_FILE:vfk::vfk> $<TARGET_FILE:plugin>)

if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND NOT CMAKE_CROSSCOMPILING)
  find_package(Threads REQUIRED)
  vfk_program(process process.c "vfk::vfk;Threads::Threads")
  add_test(NAME process COMMAND process)
  set_tests_properties(process PROPERTIES FAIL_REGULAR_EXPRESSION ".")
else()
  message(STATUS "vfk: the test of forks and memory limits runs only in a native Linux build")
endif()

if(CMAKE_CXX_COMPILER)
  vfk_program(wrapper wrapper.cpp vfk::vfk)
  vfk_test(wrapper)
endif()
