// A plain description of a command's arguments, from which they are parsed and --help is written.
//
//   flags.Text("NAME", "", "The model", &name_).required = true;
//   flags.Positive("--step", "S", "The distance between nodes", [&](double s) { step_ = s; });

#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace drape::cli {

struct Flag {
  std::string name;   // "--step", or "FILE" for a positional argument.
  std::string value;  // What --help calls the value; "a|b" for a choice; empty for a switch.
  std::string help;
  // Called with each value given. An error says what is wrong with it, and counts as wrong usage.
  std::function<absl::Status(const std::string&)> set;
  bool required = false;
  bool repeats = false;
  std::string variable;  // The environment variable that stands in for the flag, if any.
};

class Flags {
 public:
  Flag& Add(std::string name, std::string value, std::string help,
            std::function<absl::Status(const std::string&)> set);

  Flag& Switch(std::string name, std::string help, std::function<void()> set);
  Flag& Text(std::string name, std::string value, std::string help, std::string* target);
  // A text that may be given many times.
  Flag& Texts(std::string name, std::string value, std::string help,
              std::vector<std::string>* target);
  // A finite number above 0.
  Flag& Positive(std::string name, std::string value, std::string help,
                 std::function<void(double)> set);
  // A whole number from `least` to `most`.
  Flag& Integer(std::string name, std::string value, std::string help, int64_t least, int64_t most,
                std::function<void(int64_t)> set);
  // One of `choices`, in any case. `set` gets it as it is spelled there.
  Flag& Choice(std::string name, std::vector<std::string> choices, std::string help,
               std::function<void(const std::string&)> set);

  const std::deque<Flag>& all() const { return flags_; }

 private:
  std::deque<Flag> flags_;
};

// From `least` to `most` finite numbers with commas between them, such as "-30,10".
absl::StatusOr<std::vector<double>> ParseNumbers(std::string_view text, size_t least, size_t most);

// A failure that is the command line's fault.
absl::Status UsageError(std::string_view message);
bool IsUsageError(const absl::Status& status);

}  // namespace drape::cli
