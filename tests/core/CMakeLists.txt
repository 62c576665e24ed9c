find_package(hwy REQUIRED)
find_package(TBB REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
drape_add_test(core_test SOURCES ${sources} LIBRARIES drape::test_support hwy::hwy TBB::tbb)
set_target_properties(core_test PROPERTIES UNITY_BUILD_BATCH_SIZE 12)
