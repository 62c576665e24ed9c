# Reads tables as people save them. It knows nothing of the server.

find_package(ZLIB REQUIRED GLOBAL)
find_package(PkgConfig REQUIRED)
pkg_check_modules(NETCDF REQUIRED IMPORTED_TARGET GLOBAL netcdf)

add_library(drape_table_files STATIC
  foreign_formats.cc readers.cc
  cells.cc coordinates.cc layout.cc lines.cc names.cc netcdf_table.cc netcdf_variable.cc numbers.cc
  samples.cc source.cc spacing.cc survey.cc table.cc text_table.cc)
set_target_properties(drape_table_files PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(drape_table_files
  PUBLIC absl::statusor absl::time
  PRIVATE drape_cli_support PkgConfig::NETCDF ZLIB::ZLIB)
