set(data ${PROJECT_SOURCE_DIR}/tests/data)

# drape_add_fuzzer(NAME LIBRARIES ... [SEEDS ...]) builds NAME_fuzzer.cc, whose seeds are the files
# in tests/data/seeds/NAME and in any other folders given. The `fuzz` preset links libFuzzer, for
# scripts/fuzz. In every build, a test runs each seed once.
function(drape_add_fuzzer name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "LIBRARIES;SEEDS")
  set(target ${name}_fuzzer)
  add_executable(${target} ${target}.cc)
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  target_link_libraries(${target} PRIVATE ${arg_LIBRARIES})
  if(DRAPE_SANITIZE MATCHES fuzzer)
    target_link_options(${target} PRIVATE -fsanitize=fuzzer)
    target_compile_definitions(${target} PRIVATE DRAPE_MODELS_PER_INTEGRAL=200)
  else()
    target_link_libraries(${target} PRIVATE drape_fuzz_replay)
    target_compile_definitions(${target} PRIVATE DRAPE_MODELS_PER_INTEGRAL=1)
  endif()

  list(APPEND arg_SEEDS ${data}/seeds/${name})
  list(TRANSFORM arg_SEEDS APPEND /*)
  file(GLOB_RECURSE seeds CONFIGURE_DEPENDS ${arg_SEEDS})
  add_test(NAME Fuzz.${name} COMMAND ${target} ${seeds})
  list(JOIN seeds "\n" lines)
  file(WRITE ${PROJECT_BINARY_DIR}/tests/${target}.seeds "${lines}\n")
endfunction()

add_library(drape_fuzz_replay OBJECT replay.cc)

drape_add_fuzzer(mesh LIBRARIES drape_mesh_files SEEDS ${data}/files/vtk)
drape_add_fuzzer(table LIBRARIES drape_table_files)
drape_add_fuzzer(outline LIBRARIES drape_outline_files drape_table_files)
drape_add_fuzzer(binary_table LIBRARIES drape_mesh_files drape_table_files SEEDS ${data}/files/vtk)
drape_add_fuzzer(fit_request LIBRARIES drape_server_rpc)
drape_add_fuzzer(store LIBRARIES drape_server_models SEEDS ${data}/models)
