# The tables that GDAL reads. It is loaded at run time, so nothing here links to it.

add_library(drape_gdal_tables OBJECT
  dataset.cc feature_table.cc features.cc formats.cc gdal_table.cc library.cc netcdf_frame.cc
  raster_table.cc sheet_table.cc tables.cc text_grid.cc)
set_target_properties(drape_gdal_tables PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(drape_gdal_tables PUBLIC drape_cli_support drape_crs ${CMAKE_DL_LIBS})
