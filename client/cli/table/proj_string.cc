#include "client/cli/table/proj_string.h"

#include <proj.h>

#include <memory>

namespace drape::cli {

std::string WktOfProjString(const std::string& definition) {
  const std::unique_ptr<PJ_CONTEXT, decltype(&proj_context_destroy)> context(proj_context_create(),
                                                                             proj_context_destroy);
  proj_context_set_enable_network(context.get(), 0);
  proj_log_level(context.get(), PJ_LOG_NONE);
  const std::unique_ptr<PJ, decltype(&proj_destroy)> crs(
      proj_create(context.get(), (definition + " +type=crs").c_str()), proj_destroy);
  const char* wkt = crs ? proj_as_wkt(context.get(), crs.get(), PJ_WKT2_2019, nullptr) : nullptr;
  return wkt != nullptr ? wkt : "";
}

}  // namespace drape::cli
