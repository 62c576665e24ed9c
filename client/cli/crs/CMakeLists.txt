# Coordinate reference systems, and changes between them.

find_package(PkgConfig REQUIRED)
pkg_check_modules(PROJ REQUIRED IMPORTED_TARGET GLOBAL proj)

add_library(drape_crs STATIC crs.cc proj_objects.cc reprojection.cc)
set_target_properties(drape_crs PROPERTIES UNITY_BUILD ON)
target_link_libraries(drape_crs
  PUBLIC absl::status absl::statusor
  PRIVATE absl::strings PkgConfig::PROJ)
