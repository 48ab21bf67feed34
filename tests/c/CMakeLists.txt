# Tests of what only C can get wrong: pointers, sizes, statuses and threads.
include_directories("${PROJECT_SOURCE_DIR}/c_examples")

foreach(name detector errors general placed)
  vfk_program(${name} ${name}.c vfk::vfk)
  vfk_test(${name})
endforeach()

# Valgrind has no rounding modes, and would slow a race out of existence.
foreach(name modes process)
  vfk_program(${name} ${name}.c vfk::vfk)
  add_test(NAME ${name} COMMAND ${name})
endforeach()
find_package(Threads REQUIRED)
target_link_libraries(process PRIVATE Threads::Threads)
set_tests_properties(errors process PROPERTIES FAIL_REGULAR_EXPRESSION ".") # The library never prints.

if(CMAKE_CXX_COMPILER)
  vfk_program(wrapper wrapper.cpp vfk::vfk)
  vfk_test(wrapper)
endif()
