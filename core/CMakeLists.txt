# drape::core: the engine.

add_library(drape_core INTERFACE)
add_library(drape::core ALIAS drape_core)
target_include_directories(drape_core INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(drape_core INTERFACE absl::status absl::statusor)
