# drape::test_support: shapes, test functions and short ways to fit and query, for the C++ tests.
add_library(drape_test_support STATIC element_patch.cc fitting.cc functions.cc shapes.cc)
add_library(drape::test_support ALIAS drape_test_support)
target_link_libraries(drape_test_support PUBLIC drape::core)
