find_package(TBB REQUIRED)

drape_add_test(surface_test
  SOURCES accuracy_test.cc meshes.cc model_test.cc repair_test.cc smoothness_test.cc
          two_stage_test.cc
  LIBRARIES drape::test_support TBB::tbb)
