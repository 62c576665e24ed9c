#include "client/cli/table/json/flatten.h"

#include <nlohmann/json.hpp>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/table/cells.h"

namespace drape::cli {
namespace {

// A name repeats the keys above it, so this bounds the memory that a record takes.
constexpr size_t kLongestJsonName = 1024;

class Flattener final : public nlohmann::json_sax<nlohmann::json> {
 public:
  std::vector<JsonCell> cells;
  std::string problem;

  bool null() override { return Add("", false); }
  bool boolean(bool value) override { return Add(value ? "true" : "false", false); }
  bool number_integer(number_integer_t value) override { return Add(absl::StrCat(value), true); }
  bool number_unsigned(number_unsigned_t value) override { return Add(absl::StrCat(value), true); }
  bool number_float(number_float_t /*value*/, const string_t& text) override {
    return Add(text, true);
  }
  bool string(string_t& text) override { return Add(std::move(text), false); }
  bool binary(binary_t& /*bytes*/) override { return false; }  // Text has none.

  bool start_object(size_t /*count*/) override { return Open(false); }
  bool start_array(size_t /*count*/) override { return Open(true); }
  bool end_object() override { return Close(); }
  bool end_array() override { return Close(); }
  bool key(string_t& text) override {
    key_ = std::move(text);
    return true;
  }

  bool parse_error(size_t /*position*/, const std::string& token,
                   const nlohmann::json::exception& /*error*/) override {
    return Fail("the record that starts here is not valid JSON, at " + Quote(token));
  }

 private:
  struct Container {
    std::string prefix;
    bool is_array = false;
    size_t count = 0;
  };

  std::string NextName() {
    Container& parent = open_.back();
    return parent.prefix + (parent.is_array ? absl::StrCat(++parent.count) : key_);
  }

  bool Open(bool is_array) {
    open_.push_back({open_.empty() ? "" : NextName() + ".", is_array});
    return Fits(open_.back().prefix);
  }

  bool Close() {
    open_.pop_back();
    return true;
  }

  bool Add(std::string text, bool is_number) {
    cells.push_back({NextName(), std::move(text), is_number});
    return Fits(cells.back().name);
  }

  bool Fits(const std::string& name) {
    if (name.size() > kLongestJsonName) return Fail("a name is longer than the limit of 1 KiB");
    return cells.size() <= kMaxColumns ||
           Fail(absl::StrCat("a record has more cells than the limit of ", kMaxColumns));
  }

  bool Fail(std::string cause) {
    problem = std::move(cause);
    return false;
  }

  std::vector<Container> open_;
  std::string key_;
};

}  // namespace

absl::StatusOr<std::vector<JsonCell>> FlattenJson(std::string_view record) {
  Flattener flattener;
  if (!nlohmann::json::sax_parse(record.begin(), record.end(), &flattener)) {
    return absl::InvalidArgumentError(flattener.problem);
  }
  return std::move(flattener.cells);
}

}  // namespace drape::cli
