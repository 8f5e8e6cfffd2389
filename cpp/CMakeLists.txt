include(CMakePackageConfigHelpers)
include(GNUInstallDirs)
find_package(Threads REQUIRED)

set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
# Link-time optimisation could move code between instruction sets.
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)
# Compiling a target's files as one takes under half the time. Their private names must differ.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 12)
endif()

function(vibshock_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE
    "${PROJECT_SOURCE_DIR}/cpp/include" "${PROJECT_SOURCE_DIR}/cpp/src")
  if(MSVC)
    target_compile_options(${target} PRIVATE /W3 /utf-8 /fp:precise $<$<BOOL:${VIBSHOCK_WERROR}>:/WX>)
  else()
    # Compensated sums need each operation rounded as written.
    target_compile_options(${target} PRIVATE
      -fno-fast-math -ffp-contract=off -fno-math-errno
      -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
      $<$<BOOL:${VIBSHOCK_WERROR}>:-Werror>)
  endif()
endfunction()

file(GLOB core_sources CONFIGURE_DEPENDS src/*/*.cpp)
list(FILTER core_sources EXCLUDE REGEX "/src/simd/[^/]*$")
add_library(vibshock_core STATIC ${core_sources})
add_library(vibshock::core ALIAS vibshock_core)
set_target_properties(vibshock_core PROPERTIES EXPORT_NAME core)
vibshock_configure(vibshock_core)
target_include_directories(vibshock_core INTERFACE
  "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>"
  "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_link_libraries(vibshock_core PUBLIC Threads::Threads)
set_property(SOURCE src/base/dispatch.cpp PROPERTY COMPILE_DEFINITIONS
  "VIBSHOCK_VERSION=\"${PROJECT_VERSION}\""
  "VIBSHOCK_COMPILER=\"${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}\"")

# One source, compiled once per instruction set.
function(vibshock_add_kernels name vector_bytes)
  add_library(vibshock_${name} OBJECT src/simd/kernels.cpp)
  vibshock_configure(vibshock_${name})
  set_target_properties(vibshock_${name} PROPERTIES UNITY_BUILD OFF)
  target_compile_options(vibshock_${name} PRIVATE ${ARGN})
  target_compile_definitions(vibshock_${name} PRIVATE
    VIBSHOCK_KERNELS=${name}_kernels "VIBSHOCK_SIMD_NAME=\"${name}\""
    VIBSHOCK_VECTOR_BYTES=${vector_bytes}
    $<$<BOOL:${VIBSHOCK_PLAIN_VECTORS}>:VIBSHOCK_PLAIN_VECTORS>)
  if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # GCC spills wide vectors with aligned moves to a stack that it cannot align on Windows.
    target_compile_options(vibshock_${name} PRIVATE -Wa,-muse-unaligned-vector-move)
  endif()
  target_sources(vibshock_core PRIVATE $<TARGET_OBJECTS:vibshock_${name}>)
endfunction()

include(CheckCXXSourceCompiles)
check_cxx_source_compiles("
  #if !defined(__x86_64__) && !defined(_M_X64)
  #error
  #endif
  int main() {}" VIBSHOCK_X86)
vibshock_add_kernels(baseline 16)
if(VIBSHOCK_X86)
  set_property(SOURCE src/base/dispatch.cpp APPEND PROPERTY COMPILE_DEFINITIONS VIBSHOCK_X86)
  if(MSVC)
    vibshock_add_kernels(avx2 32 /arch:AVX2)
    vibshock_add_kernels(avx512 64 /arch:AVX512)
  else()
    vibshock_add_kernels(avx2 32 -mavx2 -mfma)
    vibshock_add_kernels(avx512 64 -mavx512f -mavx512dq -mavx512bw -mavx512vl -mfma)
  endif()
endif()

if(VIBSHOCK_PYTHON)
  set(PYBIND11_FINDPYTHON ON)
  find_package(pybind11 CONFIG REQUIRED)
  # pip puts pybind11 in a new folder for each build. With its headers in a place that lasts, the
  # next install from this clone compiles only what has changed.
  set(headers "${CMAKE_CURRENT_BINARY_DIR}/pybind11-headers")
  file(GLOB_RECURSE names RELATIVE "${pybind11_INCLUDE_DIR}" "${pybind11_INCLUDE_DIR}/pybind11/*.h")
  foreach(name ${names})
    configure_file("${pybind11_INCLUDE_DIR}/${name}" "${headers}/${name}" COPYONLY)
  endforeach()
  set_property(TARGET pybind11::pybind11_headers PROPERTY INTERFACE_INCLUDE_DIRECTORIES "${headers}")
  file(GLOB module_sources CONFIGURE_DEPENDS bindings/*.cpp text/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${module_sources})
  vibshock_configure(_core)
  set_property(SOURCE text/table_parser.cpp PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
  if(NOT MSVC)
    # The bindings have no hot loops, and at -O3 they take longer to compile than all the rest.
    target_compile_options(_core PRIVATE $<$<CONFIG:Release>:-O2>)
    set_property(SOURCE text/table_parser.cpp PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
  endif()
  target_link_libraries(_core PRIVATE vibshock_core)
  install(TARGETS _core DESTINATION .)
endif()

set(config_dir "${CMAKE_INSTALL_LIBDIR}/cmake/vibshock")
write_basic_package_version_file(vibshockConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS vibshock_core EXPORT vibshockTargets)
install(DIRECTORY include/ TYPE INCLUDE)
install(EXPORT vibshockTargets NAMESPACE vibshock:: DESTINATION "${config_dir}")
install(FILES cmake/vibshockConfig.cmake "${CMAKE_CURRENT_BINARY_DIR}/vibshockConfigVersion.cmake"
  DESTINATION "${config_dir}")
