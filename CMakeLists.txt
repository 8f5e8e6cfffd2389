cmake_minimum_required(VERSION 3.20...4.0)

file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(vibshock VERSION ${version} LANGUAGES CXX)

option(VIBSHOCK_PYTHON "Build the Python extension" ${SKBUILD})
option(VIBSHOCK_PLAIN_VECTORS "Use plain arrays for vectors, as MSVC always does" OFF)
option(VIBSHOCK_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES AND CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

add_subdirectory(cpp)
