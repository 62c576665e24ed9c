find_package(TBB REQUIRED)

# The layer below the handlers. It needs no gRPC, so it is quick to build under ThreadSanitizer.
# The handlers are tested through the real server, in tests/end_to_end.
drape_add_test(server_test
  SOURCES base_test.cc memory_budget_test.cc model_file_test.cc registry_test.cc store_test.cc
  LIBRARIES drape_server_models TBB::tbb)
