# cmake -B build -DCMAKE_PREFIX_PATH=/where/the/archive/was/unpacked && cmake --build build
cmake_minimum_required(VERSION 3.16)
project(example CXX)

find_package(PanelNative 0.1 REQUIRED)
add_executable(example example.cpp)
target_compile_features(example PRIVATE cxx_std_17)
target_link_libraries(example PRIVATE PanelNative::panelnative)
