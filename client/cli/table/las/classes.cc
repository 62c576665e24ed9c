#include "client/cli/table/las/classes.h"

#include <algorithm>
#include <array>
#include <string_view>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "client/cli/table/cells.h"

namespace drape::cli::las {
namespace {

// By number. 8 and 12 have meant different things in different versions.
constexpr std::array<std::string_view, 19> kNames = {"never-classified",
                                                     "unclassified",
                                                     "ground",
                                                     "low-vegetation",
                                                     "medium-vegetation",
                                                     "high-vegetation",
                                                     "building",
                                                     "low-noise",
                                                     "8",
                                                     "water",
                                                     "rail",
                                                     "road",
                                                     "12",
                                                     "wire-guard",
                                                     "wire",
                                                     "tower",
                                                     "wire-connector",
                                                     "bridge",
                                                     "high-noise"};

}  // namespace

absl::Status ParseClasses(const std::string& text, Classes& classes) {
  for (const auto& part : absl::StrSplit(text, ',')) {
    std::string word = absl::AsciiStrToLower(absl::StripAsciiWhitespace(part));
    std::ranges::replace_if(word, [](char c) { return c == '_' || c == ' '; }, '-');
    size_t number = std::ranges::find(kNames, word) - kNames.begin();
    if (word == "all") {
      classes.set();
    } else if (number < kNames.size() ||
               (absl::SimpleAtoi(word, &number) && number < classes.size())) {
      classes.set(number);
    } else {
      std::string known;
      for (const std::string_view name : kNames) {
        if (!absl::ascii_isdigit(name[0])) known.append(", ").append(name);
      }
      return absl::InvalidArgumentError(
          absl::StrCat(Quote(word), " is not a number up to 255, nor one of all", known));
    }
  }
  return absl::OkStatus();
}

std::string NameOfClass(size_t number) {
  return number < kNames.size() ? std::string(kNames[number]) : absl::StrCat(number);
}

}  // namespace drape::cli::las
