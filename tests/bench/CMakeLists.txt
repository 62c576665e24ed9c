# The C++ sides of scripts/bench.

find_package(TBB REQUIRED)

add_executable(engine_bench engine_bench.cc)
target_link_libraries(engine_bench PRIVATE drape::core TBB::tbb absl::strings)

add_executable(client_bench client_bench.cc)
target_link_libraries(client_bench PRIVATE drape::client absl::strings)
