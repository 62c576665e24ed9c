#include "client/cli/flags.h"

#include <cmath>
#include <utility>

#include "absl/strings/cord.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"

namespace drape::cli {
namespace {

constexpr char kUsage[] = "drape.cli/usage";

absl::Status NotA(const std::string& text, const std::string& what) {
  return absl::InvalidArgumentError(absl::StrCat("\"", text, "\" is not ", what));
}

}  // namespace

Flag& Flags::Add(std::string name, std::string value, std::string help,
                 std::function<absl::Status(const std::string&)> set) {
  return flags_.emplace_back(
      Flag{std::move(name), std::move(value), std::move(help), std::move(set)});
}

Flag& Flags::Switch(std::string name, std::string help, std::function<void()> set) {
  return Add(std::move(name), "", std::move(help), [set = std::move(set)](const std::string& text) {
    bool on = false;
    if (!absl::SimpleAtob(text, &on)) return NotA(text, "true or false");
    if (on) set();
    return absl::OkStatus();
  });
}

Flag& Flags::Text(std::string name, std::string value, std::string help, std::string* target) {
  return Add(std::move(name), std::move(value), std::move(help), [target](const std::string& text) {
    if (text.empty()) return absl::InvalidArgumentError("the value is empty");
    *target = text;
    return absl::OkStatus();
  });
}

Flag& Flags::Texts(std::string name, std::string value, std::string help,
                   std::vector<std::string>* target) {
  Flag& flag =
      Add(std::move(name), std::move(value), std::move(help), [target](const std::string& text) {
        target->push_back(text);
        return absl::OkStatus();
      });
  flag.repeats = true;
  return flag;
}

Flag& Flags::Positive(std::string name, std::string value, std::string help,
                      std::function<void(double)> set) {
  return Add(std::move(name), std::move(value), std::move(help),
             [set = std::move(set)](const std::string& text) {
               const absl::StatusOr<std::vector<double>> numbers = ParseNumbers(text, 1, 1);
               if (!numbers.ok()) return numbers.status();
               if (numbers->front() <= 0) return NotA(text, "above 0");
               set(numbers->front());
               return absl::OkStatus();
             });
}

Flag& Flags::Integer(std::string name, std::string value, std::string help, int64_t least,
                     int64_t most, std::function<void(int64_t)> set) {
  return Add(std::move(name), std::move(value), std::move(help),
             [least, most, set = std::move(set)](const std::string& text) {
               int64_t number = 0;
               if (!absl::SimpleAtoi(text, &number) || number < least || number > most) {
                 return NotA(text, absl::StrCat("a whole number from ", least, " to ", most));
               }
               set(number);
               return absl::OkStatus();
             });
}

Flag& Flags::Choice(std::string name, std::vector<std::string> choices, std::string help,
                    std::function<void(const std::string&)> set) {
  std::string value = absl::StrJoin(choices, "|");
  return Add(std::move(name), std::move(value), std::move(help),
             [choices = std::move(choices), set = std::move(set)](const std::string& text) {
               for (const std::string& choice : choices) {
                 if (!absl::EqualsIgnoreCase(choice, text)) continue;
                 set(choice);
                 return absl::OkStatus();
               }
               return NotA(text, "one of " + absl::StrJoin(choices, ", "));
             });
}

absl::StatusOr<std::vector<double>> ParseNumbers(std::string_view text, size_t least, size_t most) {
  const std::vector<std::string> parts = absl::StrSplit(std::string(text), ',');
  if (parts.size() < least || parts.size() > most) {
    if (most == 1) return NotA(std::string(text), "one number; write decimals with a point");
    return NotA(std::string(text),
                absl::StrCat(least, least == most ? "" : absl::StrCat(" to ", most),
                             " numbers with commas between them"));
  }
  std::vector<double> numbers;
  for (const std::string& part : parts) {
    double number = 0;
    if (!absl::SimpleAtod(part, &number) || !std::isfinite(number)) {
      return NotA(part, "a finite number");
    }
    numbers.push_back(number);
  }
  return numbers;
}

absl::Status UsageError(std::string_view message) {
  absl::Status status = absl::InvalidArgumentError(std::string(message));
  status.SetPayload(kUsage, absl::Cord());
  return status;
}

bool IsUsageError(const absl::Status& status) { return status.GetPayload(kUsage).has_value(); }

}  // namespace drape::cli
