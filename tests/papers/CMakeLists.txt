drape_add_test(papers_test FOLDERS . LIBRARIES drape::test_support)
