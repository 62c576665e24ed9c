# LAS point clouds as tables. It is built into drape_table_files.

add_library(drape_las_tables OBJECT classes.cc crs.cc fields.cc header.cc table.cc)
set_target_properties(drape_las_tables PROPERTIES UNITY_BUILD ON)
target_include_directories(drape_las_tables SYSTEM PRIVATE ${GEOTIFF_INCLUDE_DIR})
target_link_libraries(drape_las_tables PRIVATE
  absl::statusor absl::strings absl::time PkgConfig::PROJ ${GEOTIFF_LIBRARY})
