find_package(TBB REQUIRED)

# The layer below the handlers. It needs no gRPC, so it is quick to build under ThreadSanitizer.
# pytest tests the handlers, through the real server.
drape_add_test(server_test FOLDERS . LIBRARIES drape_server_models TBB::tbb)
