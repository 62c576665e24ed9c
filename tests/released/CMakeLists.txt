drape_add_test(released_test FOLDERS . LIBRARIES drape::client drape::core)
