# A project of its own, which uses an installed drape: cmake -B build -DCMAKE_PREFIX_PATH=PREFIX

cmake_minimum_required(VERSION 3.25)
project(drape_examples LANGUAGES CXX)

find_package(drape 1.0 REQUIRED COMPONENTS client core)

add_executable(hill_client client.cc)
target_link_libraries(hill_client PRIVATE drape::client)

add_executable(hill_engine engine.cc)
target_link_libraries(hill_engine PRIVATE drape::core)
