// The ways in which some programs depart from a plain table of text.
//
// A dialect rewrites lines into those of a plain table, one for one, so that messages keep their
// line numbers. To add one, write a function such as those below, and list it in dialect.cc.

#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "client/cli/table/table.h"

namespace drape::cli {

struct Dialect {
  const char* name;
  // Rewrites each line from the one with index `mend_from` on, in order. May be empty.
  std::function<void(std::string& line)> mend = {};
  size_t mend_from = 0;
  std::string doubt = {};  // For a warning.
};

// If a text's first lines are in a dialect, rewrites them, and gives it for the later ones.
std::optional<Dialect> TranslateHead(std::span<std::string> head, const TableOptions& options);

// Each gives nothing, and changes nothing, if `head` is not in its dialect. Otherwise it rewrites
// the lines before `mend_from`.
std::optional<Dialect> RecogniseGslib(std::span<std::string> head, const TableOptions& options);
std::optional<Dialect> RecogniseGeosoft(std::span<std::string> head, const TableOptions& options);
std::optional<Dialect> RecogniseRdb(std::span<std::string> head, const TableOptions& options);
std::optional<Dialect> RecogniseOdv(std::span<std::string> head, const TableOptions& options);
std::optional<Dialect> RecogniseR(std::span<std::string> head, const TableOptions& options);

// For those functions:

// The indices of the lines that are neither empty nor comments.
std::vector<size_t> FilledLines(std::span<const std::string> head, const TableOptions& options);

// The same, but only those above the first row of numbers, and no more than a few.
std::vector<size_t> LinesAboveRows(std::span<const std::string> head, const TableOptions& options,
                                   Separator separator);

// Empty if a quote is left open.
std::vector<std::string> CellsOfLine(std::string_view line, Separator separator);

bool IsNumberText(std::string_view text);

// Writes NA for each word between blanks, commas or semicolons that `is_dummy`.
void ReplaceDummies(std::string& line, bool (*is_dummy)(std::string_view word));

}  // namespace drape::cli
