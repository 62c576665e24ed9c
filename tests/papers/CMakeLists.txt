drape_add_test(papers_test
  SOURCES davydov_schumaker_test.cc entries.cc liu_schumaker_test.cc zhan_test.cc
  LIBRARIES drape::test_support)
