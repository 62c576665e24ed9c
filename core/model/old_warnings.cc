#include "core/model/old_warnings.h"

#include "absl/strings/str_replace.h"

namespace drape::core {

std::string WithMarkedOptions(const std::string& warning) {
  // The remedy comes after the last of the user's text.
  const std::size_t quote = warning.rfind('"');
  const std::size_t start = quote == std::string::npos ? 0 : quote;
  std::string remedy = warning.substr(start);
  if (absl::StrReplaceAll({{"missing_values (--missing ", "`missing_values="}}, &remedy) > 0) {
    remedy.back() = '`';
  }
  absl::StrReplaceAll({{"center (--center), or a mesh (--mesh)", "`center`, or a `mesh`"},
                       {"max_gap (--max-gap)", "`max_gap`"},
                       {"query's max_gap", "query's `max_gap`"},
                       {"rescale (--rescale)", "`rescale`"}},
                      &remedy);
  return warning.substr(0, start) + remedy;
}

}  // namespace drape::core
