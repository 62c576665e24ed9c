# drape::core: the engine. It knows nothing of gRPC, protobuf or files.

find_package(Eigen3 REQUIRED NO_MODULE)
find_package(hwy REQUIRED)
find_package(TBB REQUIRED)
find_path(NANOFLANN_INCLUDE_DIR nanoflann.hpp REQUIRED)
find_path(CGAL_INCLUDE_DIR CGAL/Delaunay_triangulation_2.h REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(drape_core STATIC ${sources})
add_library(drape::core ALIAS drape_core)
target_include_directories(drape_core
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_include_directories(drape_core SYSTEM PRIVATE ${NANOFLANN_INCLUDE_DIR} ${CGAL_INCLUDE_DIR})
target_compile_features(drape_core PUBLIC cxx_std_20)
# Neither flag changes a result. Both let the compiler turn more loops into SIMD code.
target_compile_options(drape_core PRIVATE -fno-math-errno -fno-trapping-math)
target_link_libraries(drape_core
  PUBLIC absl::status absl::statusor
  PRIVATE absl::flat_hash_map absl::flat_hash_set absl::str_format absl::strings hwy::hwy TBB::tbb
    $<BUILD_INTERFACE:Eigen3::Eigen>)

# The kernels keep vectors in structs, which rules out those whose size is not fixed. The SSE
# targets would serve only CPUs from before 2013, which the scalar path serves too.
target_compile_definitions(drape_core PUBLIC
  "$<BUILD_INTERFACE:HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)>")

# The kernels' short loops must be unrolled for their arrays to stay in registers. Some of the
# sanitizers' checks take every variable's address, and so make a kernel several times as slow.
# Accesses out of bounds, or through a null pointer, are still caught without those.
set(kernel_options $<$<CONFIG:Release>:-O3>)
if(DRAPE_SANITIZE MATCHES address)
  list(APPEND kernel_options
    -fno-sanitize-address-use-after-scope -fno-sanitize=null,alignment,object-size,pointer-overflow)
endif()
set_source_files_properties(estimate/adaptive/cubic_fit.cc locate/walk.cc patch/patches.cc patch/method.cc
  estimate/gaps/polynomial_guess.cc
  estimate/kriging/local_system.cc estimate/kriging/variogram.cc patch/error_patches.cc
  domain/mesh/face_sweep.cc domain/mesh/foot_lanes.cc domain/mesh/patch_lanes.cc
  PROPERTIES COMPILE_OPTIONS "${kernel_options}")

# CGAL's own target would pass -frounding-math to all that links it. Only this file needs it, and
# CGAL's built-in exact numbers spare a dependency on GMP.
set_source_files_properties(triangulation/insertion.cc PROPERTIES
  COMPILE_OPTIONS "-frounding-math;-ftrapping-math" COMPILE_DEFINITIONS "CGAL_DISABLE_GMP=1;CGAL_NDEBUG")
