drape_add_test(client_test FOLDERS cpp LIBRARIES drape::client)
drape_add_test(cli_test FOLDERS cli LIBRARIES
  drape_cli_support drape_grid_files drape_mesh_files drape_table_files PkgConfig::NETCDF ZLIB::ZLIB)
