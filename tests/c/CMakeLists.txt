# Tests of what only C can get wrong: pointers, sizes, statuses and threads.
include_directories("${PROJECT_SOURCE_DIR}/c_examples")

foreach(name errors placed)
  vfk_program(${name} ${name}.c vfk::vfk)
  vfk_test(${name})
endforeach()

vfk_program(process process.c vfk::vfk)
add_test(NAME process COMMAND process)
set_tests_properties(errors process PROPERTIES FAIL_REGULAR_EXPRESSION ".") # The library never prints.

if(CMAKE_CXX_COMPILER)
  vfk_program(wrapper wrapper.cpp vfk::vfk)
  vfk_test(wrapper)
endif()
