#include "client/cli/crs/proj_objects.h"

#include <proj_experimental.h>

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"

namespace drape::cli {
namespace {

absl::StatusOr<ProjObject> ParseCode(PJ_CONTEXT* context, const std::string& text) {
  const size_t colon = text.find(':');
  const bool is_bare = colon == std::string::npos;
  const std::string authority = is_bare ? "EPSG" : absl::AsciiStrToUpper(text.substr(0, colon));
  const std::string code = absl::AsciiStrToUpper(is_bare ? text : text.substr(colon + 1));
  if (code.empty() || !std::ranges::all_of(authority, absl::ascii_isgraph) ||
      !std::ranges::all_of(code, is_bare ? absl::ascii_isdigit : absl::ascii_isalnum)) {
    return absl::InvalidArgumentError(absl::StrCat("\"", absl::CHexEscape(text.substr(0, 80)),
                                                   "\" is not a code such as EPSG:32612, or WKT"));
  }
  ProjObject system(proj_create_from_database(context, authority.c_str(), code.c_str(),
                                              PJ_CATEGORY_CRS, 0, nullptr));
  if (system != nullptr) return system;
  return absl::InvalidArgumentError(
      absl::StrCat(authority, ":", code, " is not a coordinate system that PROJ knows"));
}

absl::StatusOr<ProjObject> ParseDefinition(PJ_CONTEXT* context, const std::string& text) {
  constexpr std::array<const char*, 2> kLenient = {"STRICT=NO", nullptr};
  ProjObject system(
      text.starts_with('+')
          ? proj_create(context, (text + " +type=crs").c_str())
          : proj_create_from_wkt(context, text.c_str(), kLenient.data(), nullptr, nullptr));
  if (system != nullptr && proj_is_crs(system.get()) != 0) return system;
  return absl::InvalidArgumentError(absl::StrCat("PROJ can't read the coordinate system \"",
                                                 absl::CHexEscape(text.substr(0, 80)), "\""));
}

}  // namespace

absl::StatusOr<ProjContext> OpenProj() {
  ProjContext context(proj_context_create());
  proj_log_func(context.get(), nullptr, [](void*, int, const char*) {});
  proj_context_set_enable_network(context.get(), 0);
  if (proj_context_get_database_path(context.get()) != nullptr) return context;
  return absl::FailedPreconditionError(
      "PROJ's database proj.db is missing; install proj-data, or correct PROJ_DATA");
}

absl::StatusOr<ProjObject> ParseCrs(PJ_CONTEXT* context, const std::string& text) {
  const std::string bare(absl::StripAsciiWhitespace(text));
  absl::StatusOr<ProjObject> system = bare.find_first_of("[=") == std::string::npos
                                          ? ParseCode(context, bare)
                                          : ParseDefinition(context, bare);
  if (!system.ok()) return system;
  if (ProjObject flat(proj_crs_demote_to_2D(context, nullptr, system->get())); flat) return flat;
  return system;
}

ProjObject WithoutShift(PJ_CONTEXT* context, const PJ* system) {
  return ProjObject(proj_get_type(system) == PJ_TYPE_BOUND_CRS
                        ? proj_get_source_crs(context, system)
                        : proj_clone(context, system));
}

bool AreEquivalent(PJ_CONTEXT* context, const PJ* a, const PJ* b) {
  const ProjObject first(proj_normalize_for_visualization(context, a));
  const ProjObject second(proj_normalize_for_visualization(context, b));
  return first != nullptr && second != nullptr &&
         proj_is_equivalent_to_with_ctx(context, first.get(), second.get(),
                                        PJ_COMP_EQUIVALENT_EXCEPT_AXIS_ORDER_GEOGCRS) != 0;
}

}  // namespace drape::cli
