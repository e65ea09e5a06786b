cmake_minimum_required(VERSION 3.18)
project(glueball LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

include(CheckCXXSourceCompiles)
check_cxx_source_compiles([[
  typedef float Reals __attribute__((vector_size(16)));
  typedef int Words __attribute__((vector_size(16)));
  int main() {
    const Reals x = __builtin_convertvector(Words{}, Reals);
    return (x > 0 ? x : -x)[0];
  }]] GLUEBALL_HAS_VECTORS)
if(NOT GLUEBALL_HAS_VECTORS)
  # The leading space keeps CMake from wrapping the line.
  message(FATAL_ERROR " glueball needs GCC 9 or Clang 10, or newer, and ${CMAKE_CXX_COMPILER} is "
                      "${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}: set CXX to such a compiler")
endif()

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_cpu kernel/cpu.cpp)
install(TARGETS _cpu LIBRARY DESTINATION glueball/_kernel)

# The calls from Python are few and long, so nanobind's own library is compiled the quickest way.
set_target_properties(nanobind-static PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(nanobind-static PRIVATE -O0)

# What depends on no instruction set is compiled once.
add_library(common OBJECT kernel/bindings.cpp kernel/tables.cpp)
set_target_properties(common PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_link_libraries(common PRIVATE nanobind-static)
set_source_files_properties(kernel/bindings.cpp PROPERTIES COMPILE_OPTIONS -O0)

# Separate modules, so that the linker cannot hand one instruction set another's copy of a function.
function(add_kernel name)
  nanobind_add_module(${name} NOMINSIZE kernel/module.cpp kernel/su2.cpp kernel/su3.cpp kernel/su4.cpp)
  target_link_libraries(${name} PRIVATE common)
  target_compile_definitions(${name} PRIVATE GLUEBALL_MODULE_NAME=${name})
  target_compile_options(${name} PRIVATE -O3 -fno-math-errno -ffp-contract=fast -fno-strict-aliasing ${ARGN})
  install(TARGETS ${name} LIBRARY DESTINATION glueball/_kernel)
endfunction()

# A GPU's kernels are compiled when a run starts.
install(DIRECTORY kernel/algebra kernel/cuda DESTINATION glueball/_kernel/source)

add_kernel(_portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  add_kernel(_avx2 -mavx2 -mfma -mtune=skylake)
  add_kernel(_avx512 -mavx512f -mavx512dq -mavx512vl -mavx512bw -mfma -mtune=skylake-avx512
             -mprefer-vector-width=512)
endif()
