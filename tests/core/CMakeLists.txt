find_package(hwy REQUIRED)
find_package(TBB REQUIRED)

drape_add_test(core_test FOLDERS . LIBRARIES drape::test_support hwy::hwy TBB::tbb)
