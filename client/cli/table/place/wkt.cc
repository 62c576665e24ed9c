#include "client/cli/table/place/wkt.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

#include "absl/strings/ascii.h"
#include "client/cli/table/names.h"
#include "client/cli/table/numbers.h"

namespace drape::cli {
namespace {

// What stands before a geometry's first bracket.
struct WktHead {
  std::string_view srid;
  std::string_view type;
  bool measure_only = false;  // A third number is no z.
  std::string_view body;      // From that bracket on. Empty for EMPTY.
};

void SkipWhitespace(std::string_view& text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t\r\n"), text.size()));
}

// In any case, and with the blanks after it.
bool TakeKeyword(std::string_view& text, std::string_view keyword) {
  if (!std::ranges::equal(keyword, text.substr(0, keyword.size()), {}, {}, absl::ascii_toupper)) {
    return false;
  }
  text.remove_prefix(keyword.size());
  SkipWhitespace(text);
  return true;
}

std::optional<WktHead> ReadWktHead(std::string_view text) {
  WktHead head;
  if (TakeKeyword(text, "SRID=")) {
    head.srid = text.substr(0, text.find(';'));
    text.remove_prefix(head.srid.size());
    TakeKeyword(text, ";");
  }
  for (const std::string_view type : {"POINT", "LINESTRING", "POLYGON", "MULTIPOINT",
                                      "MULTILINESTRING", "MULTIPOLYGON", "GEOMETRYCOLLECTION"}) {
    if (!TakeKeyword(text, type)) continue;
    head.type = type;
    const bool has_z = TakeKeyword(text, "Z");
    head.measure_only = TakeKeyword(text, "M") && !has_z;
    if (text.starts_with('(')) {
      head.body = text;
      return head;
    }
    return TakeKeyword(text, "EMPTY") && text.empty() ? std::optional(head) : std::nullopt;
  }
  return std::nullopt;
}

// Two to four numbers.
bool TakeVertex(std::string_view& text, const WktHead& head, Wkt& geometry) {
  std::array<std::string_view, 3> vertex;
  size_t count = 0;
  for (; !text.empty() && text.front() != ',' && text.front() != ')'; ++count) {
    const std::string_view word = text.substr(0, text.find_first_of(" \t\r\n,)"));
    double number = 0;
    if (!ParsePlain(word, number) || !std::isfinite(number)) return false;
    if (count < (head.measure_only ? 2U : 3U)) vertex[count] = word;
    text.remove_prefix(word.size());
    SkipWhitespace(text);
  }
  geometry.vertices.push_back(vertex);
  return count >= 2 && count <= 4;
}

// Vertices in brackets, nested to any depth, with commas between.
bool TakeBody(std::string_view text, const WktHead& head, Wkt& geometry) {
  int depth = 0;
  do {
    while (TakeKeyword(text, "(")) ++depth;
    if (!TakeKeyword(text, "EMPTY") && !TakeVertex(text, head, geometry)) return false;
    while (depth > 0 && TakeKeyword(text, ")")) --depth;
  } while (depth > 0 && TakeKeyword(text, ","));
  return depth == 0 && text.empty() && (head.type != "POINT" || geometry.vertices.size() <= 1);
}

}  // namespace

bool LooksLikeWkt(std::string_view text) { return ReadWktHead(text).has_value(); }

absl::StatusOr<Wkt> ParseWkt(std::string_view text) {
  const std::optional<WktHead> head = ReadWktHead(text);
  if (head && !head->body.empty() &&
      IsAmong(head->type, {"POLYGON", "MULTIPOLYGON", "GEOMETRYCOLLECTION"})) {
    return absl::InvalidArgumentError(
        "is neither points nor lines, so its value has no one place; give its centroid instead");
  }
  Wkt geometry{.geographic = head && IsAmong(head->srid, {"4326", "4269", "4258", "4979"})};
  if (!head || (!head->body.empty() && !TakeBody(head->body, *head, geometry))) {
    return absl::InvalidArgumentError("is no geometry such as POINT (1.5 2); correct it");
  }
  return geometry;
}

}  // namespace drape::cli
