# Each example checks its own results, and is a test.
find_program(VFK_VALGRIND valgrind)
if(NOT VFK_VALGRIND)
  vfk_left_out("valgrind was not found, so the memory checks are left out")
endif()

# Registers a program as a test, and again under valgrind.
function(vfk_test name)
  add_test(NAME ${name} COMMAND ${name} ${ARGN})
  if(VFK_VALGRIND)
    add_test(NAME ${name}_valgrind COMMAND ${VFK_VALGRIND} --quiet --error-exitcode=9 --leak-check=full
      --errors-for-leak-kinds=definite,indirect $<TARGET_FILE:${name}> ${ARGN})
  endif()
endfunction()

foreach(name hello decode_128 figure_2 geometry)
  vfk_program(${name} ${name}.c vfk::vfk)
  vfk_test(${name})
endforeach()
set_tests_properties(hello PROPERTIES PASS_REGULAR_EXPRESSION "^3 b0 \\+ 1 b1 = \\(5, 2\\), at 0.25\n")

# Registers a program whose output is a committed file. `make generate` rewrites the file.
function(vfk_writes name file)
  add_test(NAME ${name} COMMAND sh -c "$<TARGET_FILE:${name}> | cmp - '${PROJECT_SOURCE_DIR}/${file}'")
endfunction()

vfk_program(picture picture.c vfk::vfk)
vfk_writes(picture docs/lattice.svg)

file(GLOB vectors CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/tests/vectors/*.txt")
vfk_program(vectors_shared vectors.c vfk::vfk)
vfk_program(vectors_static vectors.c vfk::vfk_static)
vfk_test(vectors_shared ${vectors})
vfk_test(vectors_static ${vectors})
