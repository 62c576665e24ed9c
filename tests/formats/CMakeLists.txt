drape_add_test(formats_test
  SOURCES export_test.cc map_test.cc read_mesh_test.cc split_polygon_test.cc
  LIBRARIES drape_grid_files drape_mesh_files)
