// Takes a mesh file's text apart into lines and words.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "client/cli/mesh/polygon_mesh.h"

namespace drape::cli {

// Visits the lines that have words. Lines end in LF, CRLF or CR, and a backslash that stands as a
// line's last word continues it. Any run of blanks separates words; `#` starts a comment.
class Lines {
 public:
  // The text must outlive this object.
  explicit Lines(std::string_view text) : rest_(text) {}

  // Moves to the next line. False at the end of the text.
  bool Next();

  const std::vector<std::string_view>& words() const { return words_; }
  std::int64_t number() const { return number_; }  // From 1.

  // Whether the first word is `keyword`, in any case.
  bool StartsWith(std::string_view keyword) const;

  // The word at a position, which may be past the line's end. Numbers may have a decimal comma or
  // Fortran's `D` exponent.
  absl::StatusOr<double> Number(std::size_t position) const;
  absl::StatusOr<std::int64_t> Count(std::size_t position) const;
  // The three numbers from there on. Only a Place must be finite.
  absl::StatusOr<Point3> Triple(std::size_t position) const;
  absl::StatusOr<Point3> Place(std::size_t position) const;

  // An error that names this line.
  absl::Status Error(std::string_view message) const;

 private:
  void AppendWordsOfOneLine();

  std::string_view rest_;
  std::vector<std::string_view> words_;
  std::int64_t number_ = 0;
};

// The number, if it is whole and a double holds its neighbours too.
std::optional<std::int64_t> AsWhole(double number);

// Spaces, tabs, line ends, and the NUL and Ctrl-Z that old programs pad files with.
bool IsPadding(char c);

}  // namespace drape::cli
