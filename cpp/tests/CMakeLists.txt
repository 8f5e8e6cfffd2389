option(VIBSHOCK_TEST_WIDE_VECTORS "Also test the 64-byte kernels without AVX-512 (needs SIMDe)" OFF)

add_library(test_support OBJECT check.cpp expected.cpp signals.cpp)
set(groups accumulator filter metrics samples threads)
list(TRANSFORM groups REPLACE "(.+)" "test_\\1.cpp" OUTPUT_VARIABLE case_sources)
add_library(test_cases OBJECT ${case_sources})
add_executable(vibshock_tests)
# Replaces operator new, which would blind the sanitizers in the other tests.
add_executable(vibshock_realtime_tests test_realtime.cpp)
foreach(target test_support test_cases vibshock_realtime_tests)
  vibshock_configure(${target})
endforeach()
target_link_libraries(vibshock_tests PRIVATE test_cases test_support vibshock::core)
target_link_libraries(vibshock_realtime_tests PRIVATE test_support vibshock::core)
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  target_compile_definitions(vibshock_realtime_tests PRIVATE WRAPS_LIBC)
  target_link_options(vibshock_realtime_tests PRIVATE "LINKER:--wrap=pthread_mutex_lock")
endif()

# A test is skipped where the processor lacks its instruction set.
function(add_groups label program simd)
  foreach(group ${ARGN})
    add_test(NAME ${group}.${label} COMMAND ${program} ${group})
    set_tests_properties(${group}.${label} PROPERTIES
      ENVIRONMENT VIBSHOCK_SIMD=${simd} SKIP_RETURN_CODE 77 TIMEOUT 900)
  endforeach()
endfunction()

foreach(simd baseline avx2 avx512)
  if(NOT TARGET vibshock_${simd})
    continue()
  endif()
  add_groups(${simd} vibshock_tests ${simd} ${groups})
  add_groups(${simd} vibshock_realtime_tests ${simd} realtime)
  if(CMAKE_NM AND NOT MSVC)
    add_test(NAME symbols.${simd} COMMAND ${CMAKE_COMMAND} "-DNM=${CMAKE_NM}"
      "-DOBJECT=$<TARGET_OBJECTS:vibshock_${simd}>" -P "${CMAKE_CURRENT_SOURCE_DIR}/symbols.cmake")
  endif()
endforeach()

if(VIBSHOCK_TEST_WIDE_VECTORS)
  # These programs bring their own baseline kernels, so the linker never takes the library's.
  foreach(form plain64 simde512)
    add_executable(vibshock_${form}_tests ../src/simd/kernels.cpp)
    vibshock_configure(vibshock_${form}_tests)
    target_compile_definitions(vibshock_${form}_tests PRIVATE
      VIBSHOCK_KERNELS=baseline_kernels "VIBSHOCK_SIMD_NAME=\"baseline\"" VIBSHOCK_VECTOR_BYTES=64)
    target_link_libraries(vibshock_${form}_tests PRIVATE test_cases test_support vibshock::core)
    add_groups(${form} vibshock_${form}_tests baseline ${groups})
  endforeach()
  target_compile_definitions(vibshock_plain64_tests PRIVATE VIBSHOCK_PLAIN_VECTORS)
  target_include_directories(vibshock_simde512_tests SYSTEM PRIVATE simde)
  target_compile_options(vibshock_simde512_tests PRIVATE -Wno-psabi)
endif()
