# The mesh files that `drape fit --mesh` reads.

add_library(drape_mesh_files STATIC
  lines.cc obj.cc off.cc ply.cc polygon_mesh.cc read_mesh.cc split_polygon.cc stl.cc)
set_target_properties(drape_mesh_files PROPERTIES UNITY_BUILD ON)
target_link_libraries(drape_mesh_files
  PUBLIC drape::proto absl::status absl::statusor
  PRIVATE drape_table_files absl::flat_hash_map absl::strings)
