// Reads numbers as people write them: 1234.5, 1234,5, 1,234.5, 1.234,5, 1 234,5, 1'234.5, 1.2D3.

#pragma once

#include <charconv>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "client/cli/table/cells.h"

namespace drape::cli {

enum class DecimalMark {
  kPoint,   // Commas part thousands.
  kComma,   // Points part thousands.
  kEither,  // Both are decimal marks.
};

struct Value {
  enum Kind { kNumber, kMissing, kText, kAmbiguous };

  Kind kind = kMissing;
  double number = std::numeric_limits<double>::quiet_NaN();
  std::string_view text;  // The cell; a number's own digits, with a decimal point and no groups.
};

// Whether all of `text` is a number as C writes it.
inline bool ParsePlain(std::string_view text, double& number) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size();
}

// Whether `number` is one of the `codes` for no value, as the server judges it: a code counts in
// single precision too, where -999.9 becomes -999.900024.
bool IsMissingCode(double number, std::span<const double> codes);

// The cell of a binary file: missing if it is NaN. Its text is kept in `digits`.
Value ValueOf(double number, std::string& digits);

// Most cells have one reading. 1.234 and 1,234 have two, and take the one that the file's other
// numbers call for. They are kAmbiguous if those don't settle it, and so is a later number that
// overturns a reading already given.
class NumberReader {
 public:
  NumberReader(Separator separator, std::optional<DecimalMark> mark,
               std::span<const std::string> missing_texts)
      : separator_(separator), mark_(mark), missing_texts_(missing_texts) {}

  // Only notes what `text` shows about the marks, and gives its kind, never kAmbiguous.
  Value::Kind Study(std::string_view text);

  // The same for a number that must be below 1000, such as a latitude.
  Value::Kind StudySmall(std::string_view text);

  // The result's text is valid until the next call, and as long as `text` is.
  Value Read(std::string_view text);

  bool saw_decimal_comma() const { return comma_.decimal || comma_.given == Role::kDecimal; }

 private:
  enum class Role { kDecimal, kThousands, kUnsure };

  // What has been seen of one mark.
  struct Usage {
    bool decimal = false;
    bool thousands = false;
    std::optional<Role> given;  // To a number such as 1.234, which the mark alone doesn't settle.
  };

  Value Interpret(std::string_view text, bool studying);
  bool IsMissing(std::string_view text) const;
  Role RoleOf(char mark) const;
  Usage& UsageOf(char mark) { return mark == '.' ? point_ : comma_; }

  Separator separator_;
  std::optional<DecimalMark> mark_;
  std::span<const std::string> missing_texts_;
  Usage point_, comma_;
  std::string digits_, plain_;
};

}  // namespace drape::cli
