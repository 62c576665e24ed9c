drape_add_test(client_test SOURCES client_test.cc LIBRARIES drape::client)
drape_add_test(table_test
  SOURCES csv_test.cc netcdf_test.cc numbers_test.cc samples_test.cc text_table_test.cc
  LIBRARIES drape_table_files drape_cli_support PkgConfig::NETCDF ZLIB::ZLIB)
