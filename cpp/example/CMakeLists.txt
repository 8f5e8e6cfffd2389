cmake_minimum_required(VERSION 3.21)
project(vibshock_example LANGUAGES CXX)

find_package(vibshock REQUIRED)
add_executable(example example.cpp)
target_link_libraries(example PRIVATE vibshock::core)
