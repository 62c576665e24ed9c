#include "client/cli/output/csv.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace drape::cli {
namespace {

bool StartsFormula(std::string_view text) {
  if (text.starts_with('\t') || text.starts_with('\r')) return true;
  const size_t first = text.find_first_not_of(" \t\r\n");
  return first != std::string_view::npos &&
         std::string_view("=+-@").find(text[first]) != std::string_view::npos;
}

}  // namespace

void AppendNumber(std::string& out, double number) {
  if (std::isnan(number)) {
    out += "nan";
    return;
  }
  const double size = std::abs(number);
  const bool plain = size == 0 || (size >= 1e-4 && size < 1e16);
  std::array<char, 32> digits;
  const auto end = std::to_chars(digits.data(), digits.data() + digits.size(), number,
                                 plain ? std::chars_format::fixed : std::chars_format::scientific);
  out.append(digits.data(), end.ptr - digits.data());
}

std::string FormatNumber(double number) {
  std::string text;
  AppendNumber(text, number);
  return text;
}

void AppendText(std::string& out, std::string_view text) {
  // Semicolons and tabs are quoted too: a spreadsheet that splits at them would start a new cell
  // there, which could be a formula. A leading # would make the row a comment.
  const bool quoted =
      text.starts_with('#') || std::ranges::any_of(text, [](char c) {
        return c == ',' || c == '"' || c == ';' || c == '\t' || c == '\n' || c == '\r';
      });
  if (quoted) out += '"';
  if (StartsFormula(text)) out += '\'';
  if (!quoted) {
    out += text;
    return;
  }
  for (const char c : text) out.append(c == '"' ? 2 : 1, c);
  out += '"';
}

}  // namespace drape::cli
