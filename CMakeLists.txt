cmake_minimum_required(VERSION 3.21...4.0)

file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(vibshock VERSION ${version} LANGUAGES CXX)

set(for_python OFF)
if(SKBUILD AND PROJECT_IS_TOP_LEVEL)
  set(for_python ON)
endif()
option(VIBSHOCK_PYTHON "Build the Python extension" ${for_python})
option(VIBSHOCK_TESTS "Build the C++ tests" OFF)
option(VIBSHOCK_PLAIN_VECTORS "Use plain arrays for vectors, as MSVC always does" OFF)
option(VIBSHOCK_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
# There are no C++ modules, and scanning for them needs a tool that Clang may come without.
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

add_subdirectory(cpp)
if(VIBSHOCK_TESTS)
  enable_testing()
  add_subdirectory(cpp/tests)
endif()
