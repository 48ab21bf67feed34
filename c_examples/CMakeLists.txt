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

foreach(name hello decode_128 figure_2 geometry receiver voronoi_code unwrap circular_mean firmware
    ambiguities frequency)
  vfk_program(${name} ${name}.c vfk::vfk)
  vfk_test(${name})
endforeach()
set_tests_properties(hello PROPERTIES PASS_REGULAR_EXPRESSION "^3 b0 \\+ 1 b1 = \\(5, 2\\), at 0.25\n")

vfk_program(picture picture.c vfk::vfk)
add_test(NAME picture_is_current COMMAND sh -c "$<TARGET_FILE:picture> | cmp - '${PROJECT_SOURCE_DIR}/docs/lattice.svg'")

file(GLOB vectors CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/tests/vectors/*.txt")
vfk_program(vectors_shared vectors.c vfk::vfk)
vfk_program(vectors_static vectors.c vfk::vfk_static)
vfk_test(vectors_shared ${vectors})
vfk_test(vectors_static ${vectors})
file(GLOB general_vectors CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/tests/vectors/general/*.txt")
vfk_program(vectors_general vectors.c vfk::vfk)
target_compile_definitions(vectors_general PRIVATE CREATE=vfk_create_general)
vfk_test(vectors_general ${general_vectors})

if(CMAKE_CXX_COMPILER)
  find_package(Threads REQUIRED)
  foreach(name threads qam)
    vfk_program(${name} ${name}.cpp "vfk::vfk;Threads::Threads")
    vfk_test(${name})
  endforeach()
endif()

set(check_rates "${PROJECT_SOURCE_DIR}/tests/c/error_rate" $<TARGET_FILE:error_rate>)
vfk_program(error_rate error_rate.c vfk::vfk)
add_test(NAME error_rate COMMAND ${check_rates})
find_package(MPI QUIET COMPONENTS C)
if(MPI_C_FOUND)
  vfk_program(error_rate_mpi error_rate.c "vfk::vfk;MPI::MPI_C")
  target_compile_definitions(error_rate_mpi PRIVATE WITH_MPI)
  add_test(NAME error_rate_two_ranks
    COMMAND ${check_rates} ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 2 $<TARGET_FILE:error_rate_mpi>)
  # Open MPI must be told that root may run it, on few cores, and without a network.
  set_property(TEST error_rate_two_ranks PROPERTY ENVIRONMENT OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_btl=self,vader OMPI_MCA_plm_rsh_agent=false)
else()
  vfk_left_out("MPI was not found, so error_rate_mpi is left out")
endif()
