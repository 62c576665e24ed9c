# Reads tables as people save them. It knows nothing of the server.

find_package(ZLIB REQUIRED GLOBAL)
find_package(PkgConfig REQUIRED)
pkg_check_modules(NETCDF REQUIRED IMPORTED_TARGET GLOBAL netcdf)
pkg_check_modules(PROJ REQUIRED IMPORTED_TARGET GLOBAL proj)

add_subdirectory(las)
add_subdirectory(netcdf)

add_library(drape_table_files STATIC
  foreign_formats.cc proj_string.cc readers.cc whole_file.cc
  cells.cc coordinates.cc layout.cc lines.cc names.cc numbers.cc
  samples.cc source.cc spacing.cc survey.cc table.cc text_table.cc)
target_sources(drape_table_files PRIVATE keys.cc repeats.cc split.cc)
target_sources(drape_table_files PRIVATE
  dialect/dialect.cc dialect/geosoft.cc dialect/gslib.cc dialect/odv.cc dialect/r.cc dialect/rdb.cc
  headings.cc json/flatten.cc json/json_table.cc json/records.cc
  place/angles.cc place/guesses.cc place/labels.cc place/meanings.cc place/place_reader.cc
  place/wkt.cc place/wkt_table.cc)
set_source_files_properties(json/flatten.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
find_package(nlohmann_json REQUIRED GLOBAL)
target_link_libraries(drape_table_files PRIVATE nlohmann_json::nlohmann_json)
set_target_properties(drape_table_files PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(drape_table_files
  PUBLIC absl::statusor absl::time
  PRIVATE drape_cli_support drape_las_tables drape_mesh_tables drape_netcdf_tables PkgConfig::PROJ
    ZLIB::ZLIB)

add_subdirectory(gdal)
target_link_libraries(drape_table_files PRIVATE drape_gdal_tables)
