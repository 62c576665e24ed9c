#include "client/cli/output/spelling.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/cord.h"

namespace drape::cli {
namespace {

// The options whose flag is not their name in the API with dashes.
constexpr auto kOtherFlags = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"covariate_models", "--covariate-model"},
    {"covariates", "--covariate"},
    {"extrapolation", "--extrapolate"},
    {"fields", "--field"},
    {"height", "the height in --size"},
    {"lease_seconds", "--lease"},
    {"max_gap_unit", "the unit of --max-gap"},
    {"missing_values", "--missing"},
    {"radius_unit", "the unit of --radius"},
    {"step_y", "the second number in --step"},
    {"vertex_count", "--vertices"},
    {"width", "the width in --size"},
    {"worst_count", "--worst"},
});

std::string FlagFor(std::string_view option) {
  for (const auto& [name, flag] : kOtherFlags) {
    if (name == option) return std::string(flag);
  }
  std::string flag = "--" + std::string(option);
  std::ranges::replace(flag, '_', '-');
  return flag;
}

}  // namespace

std::string WithFlags(std::string_view message) {
  const std::string words = WithoutUsersText(message);
  std::string spelled;
  size_t done = 0;
  while (true) {
    const size_t open = words.find('`', done);
    const size_t close = open == std::string::npos ? open : words.find('`', open + 1);
    if (close == std::string::npos) return spelled.append(message.substr(done));
    const std::string_view option = message.substr(open + 1, close - open - 1);
    const size_t equals = option.find('=');
    spelled.append(message.substr(done, open - done)).append(FlagFor(option.substr(0, equals)));
    if (equals != std::string_view::npos) spelled.append(" ").append(option.substr(equals + 1));
    done = close + 1;
  }
}

absl::Status WithFlags(const absl::Status& status) {
  absl::Status spelled(status.code(), WithFlags(std::string(status.message())));
  status.ForEachPayload([&](absl::string_view type, const absl::Cord& payload) {
    spelled.SetPayload(type, payload);
  });
  return spelled;
}

std::string WithoutUsersText(std::string_view message) {
  std::string words(message);
  bool quoted = false, escaped = false;
  for (char& c : words) {
    if (c == '"' && !escaped) quoted = !quoted;
    escaped = quoted && !escaped && c == '\\';
    if (quoted || c == '"') c = ' ';
  }
  return words;
}

}  // namespace drape::cli
