# drape::test_support: shapes, test functions and short ways to fit and query, for the C++ tests.
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(drape_test_support STATIC ${sources})
add_library(drape::test_support ALIAS drape_test_support)
set_target_properties(drape_test_support PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(drape_test_support PUBLIC drape::core GTest::gmock)
