#include "server/store/layout.h"

#include <random>
#include <span>

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "server/store/model_file.h"
#include "server/store/model_name.h"

namespace drape::server {
namespace {

constexpr char kModelSuffix[] = ".drape";

}  // namespace

Counter Counter::Of(std::int64_t version) {
  return {version, Checksum(std::as_bytes(std::span(&version, 1)))};
}

std::string FileOfModel(const std::string& name) { return name + kModelSuffix; }

std::optional<std::string> ModelOfFile(const std::string& file) {
  absl::string_view name = file;
  if (!absl::ConsumeSuffix(&name, kModelSuffix) || !CheckModelName(std::string(name)).ok()) {
    return std::nullopt;
  }
  return std::string(name);
}

std::string KeptFile(const std::string& name, const std::string& tag) {
  return absl::StrCat(FileOfModel(name), ".kept-", tag);
}

std::string RandomTag() {
  std::random_device random;
  return absl::StrCat(absl::Hex(random(), absl::kZeroPad8), absl::Hex(random(), absl::kZeroPad8));
}

}  // namespace drape::server
