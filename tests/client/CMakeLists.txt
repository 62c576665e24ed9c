drape_add_test(client_test FOLDERS cpp LIBRARIES drape::client)
drape_add_test(cli_test FOLDERS cli LIBRARIES
  drape_cli_support drape_grid_files drape_mesh_files drape_table_files PkgConfig::NETCDF ZLIB::ZLIB)

# For tests/server/test_restart.py.
add_executable(steady_client steady_client.cc)
target_link_libraries(steady_client PRIVATE drape::client)
set_target_properties(steady_client PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
