# The C++ examples, for tests/examples/test_examples.py. scripts/check-packages builds them again
# as a project of their own.

add_executable(hill_client ${PROJECT_SOURCE_DIR}/examples/cpp/client.cc)
target_link_libraries(hill_client PRIVATE drape::client)

add_executable(hill_engine ${PROJECT_SOURCE_DIR}/examples/cpp/engine.cc)
target_link_libraries(hill_engine PRIVATE drape::core)

set_target_properties(hill_client hill_engine PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
