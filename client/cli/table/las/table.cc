#include "client/cli/table/las/table.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/table/las/classes.h"
#include "client/cli/table/las/crs.h"
#include "client/cli/table/las/fields.h"
#include "client/cli/table/whole_file.h"

namespace drape::cli {
namespace las {
namespace {

class LasTable final : public Table {
 public:
  LasTable(std::unique_ptr<WholeFile> file, Header header)
      : file_(std::move(file)),
        header_(std::move(header)),
        fields_(ListFields(header_)),
        class_(ClassField(header_)),
        withheld_(WithheldField(header_)),
        crs_(FindStatedCrs(header_)) {
    columns_.reserve(fields_.size());
    for (const Field& field : fields_) {
      columns_.push_back({.name = field.name, .numeric = true, .incidental = columns_.size() > 2});
    }
    for (const size_t axis : {0, 1}) {
      if (crs_.geographic) columns_[axis].name = axis == 0 ? "lon" : "lat";
      columns_[axis].meaning = columns_[axis].name;
      columns_[axis].locates = true;
    }
    if (!crs_.understood) warnings_.emplace_back("its coordinate system is not understood");
  }

  absl::Status ChooseClasses(const TableOptions& options) {
    for (size_t at = 0; at < header_.points.size(); at += header_.point_bytes) {
      const std::string_view point = header_.points.substr(at);
      ++(IsWithheld(point) ? withheld_count_ : counts_[ClassOf(point)]);
    }
    Classes present;
    for (size_t number = 0; number < counts_.size(); ++number)
      present[number] = counts_[number] > 0;
    chosen_ = options.classes.any() ? options.classes & present : present;
    if (chosen_.none() && present.any()) {
      return absl::InvalidArgumentError("it has no point of that --class, but " + Count(present));
    }
    const auto is_wanted = [&](const char* name) {
      return std::ranges::any_of(options.wanted_names, [&](const std::string& wanted) {
        return absl::EqualsIgnoreCase(wanted, name);
      });
    };
    if (options.classes.none() && present.count() > 1 && !is_wanted("classification") &&
        (options.wants_every_field || is_wanted("z"))) {
      constexpr size_t kGround = 2;
      warnings_.push_back(
          absl::StrCat("the heights of several classes are fitted as one surface; "
                       "choose with --class",
                       present[kGround] ? ", as in --class ground for the terrain" : "",
                       ", or keep them with --class all"));
    }
    return absl::OkStatus();
  }

  const std::vector<Column>& columns() const override { return columns_; }
  bool has_header() const override { return true; }
  int64_t line() const override { return 0; }
  double ShareRead() const override {
    return static_cast<double>(next_) / (header_.points.size() + 1);
  }
  std::vector<std::string> Warnings() const override { return warnings_; }
  std::string crs() const override { return crs_.text; }

  std::string Describe() const override {
    std::string others = Count(~chosen_);
    if (withheld_count_ > 0) {
      absl::StrAppend(&others, others.empty() ? "" : ", ", withheld_count_, " withheld");
    }
    return absl::StrCat("LAS 1.", header_.minor_version, ", point format ", header_.point_format,
                        chosen_.any() ? "; " : "", Count(chosen_),
                        others.empty() ? "" : "; left out: ", others);
  }

  absl::StatusOr<Arrival> Next(absl::Duration /*patience*/) override {
    while (next_ < header_.points.size()) {
      point_ = header_.points.substr(next_, header_.point_bytes);
      next_ += header_.point_bytes;
      if (!IsWithheld(point_) && chosen_[ClassOf(point_)]) return Arrival::kReady;
    }
    return Arrival::kEnd;
  }

  Value Get(size_t column) override { return ValueOf(fields_[column].Read(point_), digits_); }

 private:
  bool IsWithheld(std::string_view point) const { return withheld_ && withheld_->Read(point) != 0; }
  size_t ClassOf(std::string_view point) const { return static_cast<size_t>(class_.Read(point)); }

  // "120 ground, 7 water", of those that have points.
  std::string Count(const Classes& classes) const {
    std::vector<std::string> parts;
    for (size_t number = 0; number < counts_.size(); ++number) {
      if (!classes[number] || counts_[number] == 0) continue;
      const std::string name = NameOfClass(number);
      parts.push_back(
          absl::StrCat(counts_[number], absl::ascii_isdigit(name[0]) ? " of class " : " ", name));
    }
    return absl::StrJoin(parts, ", ");
  }

  const std::unique_ptr<WholeFile> file_;
  const Header header_;
  const std::vector<Field> fields_;
  const Field class_;
  const std::optional<Field> withheld_;
  const StatedCrs crs_;
  std::vector<Column> columns_;
  std::vector<std::string> warnings_;
  std::array<int64_t, Classes().size()> counts_{};
  int64_t withheld_count_ = 0;
  Classes chosen_;

  size_t next_ = 0;
  std::string_view point_;
  std::string digits_;
};

}  // namespace
}  // namespace las

// The version's bytes tell it from text that starts with these letters.
bool IsLas(std::string_view start) {
  return start.starts_with("LASF") &&
         start.substr(0, 26).find_first_of("\0\x01", 0, 2) != std::string_view::npos;
}

absl::StatusOr<std::unique_ptr<Table>> OpenLasTable(Input input, const TableOptions& options) {
  absl::StatusOr<std::unique_ptr<WholeFile>> file =
      WholeFile::Read(*input.source, input.path, options.max_bytes);
  if (!file.ok()) return file.status();
  absl::StatusOr<las::Header> header = las::ReadHeader((*file)->bytes());
  if (!header.ok()) return header.status();
  auto table = std::make_unique<las::LasTable>(*std::move(file), *std::move(header));
  if (absl::Status status = table->ChooseClasses(options); !status.ok()) return status;
  return table;
}

}  // namespace drape::cli
