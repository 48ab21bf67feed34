# How the examples and the C tests are built and run.
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE RelWithDebInfo)
endif()
set(CMAKE_C_STANDARD 99)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
add_compile_options(-Wall -Wextra -pedantic -Wshadow $<$<BOOL:${VFK_STRICT}>:-Werror>)

# Reports tests that cannot be built here. A strict build stops instead.
function(vfk_left_out what)
  if(VFK_STRICT)
    message(FATAL_ERROR "vfk: ${what}")
  endif()
  message(STATUS "vfk: ${what}")
endfunction()

function(vfk_program name source library)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE ${library} m)
endfunction()
