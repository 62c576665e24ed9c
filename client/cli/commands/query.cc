// `drape eval` and `drape gradient`

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "client/cli/command.h"
#include "client/cli/commands/query_rows.h"
#include "client/cli/covariates.h"
#include "client/cli/output/console.h"
#include "client/cli/output/csv.h"
#include "client/cli/output/report.h"
#include "client/cli/table/place/angles.h"
#include "client/cli/table/place/guesses.h"

namespace drape::cli {
namespace {

std::string FrameHeader(const Frame& frame) {
  return absl::StrJoin(frame, ",", [](std::string* out, Axis axis) { *out += kAxisNames[axis]; });
}

// Then its queries look like radians whichever they are in.
bool LiesAroundOrigin(const v1::FitReport& report) {
  const auto& extent = report.extent();
  return extent.has_lon() && RadiansCheck::Admits(extent.lon().min(), extent.lat().min()) &&
         RadiansCheck::Admits(extent.lon().max(), extent.lat().max());
}

// What one --at gives: a row of a table.
struct GivenPoint {
  size_t coordinate_count = 0;
  std::string names;  // Of the cells after the coordinates, as CSV with a comma before each.
  std::vector<std::string> cells;  // As CSV.
};

// The cells of "-105,40" or "105W,40°30'N".
absl::StatusOr<std::vector<std::string>> ParsePlace(const std::string& text) {
  std::vector<std::string> cells = absl::StrSplit(text, ',');
  const absl::StatusOr<std::vector<double>> numbers = ParseNumbers(text, 2, 3);
  if (!numbers.ok() && (cells.size() != 2 || !ParseAngle(cells[0]) || !ParseAngle(cells[1]))) {
    return numbers.status();
  }
  for (size_t i = 0; i < cells.size(); ++i) {
    cells[i] = numbers.ok() ? FormatNumber((*numbers)[i])
                            : '"' + absl::StrReplaceAll(cells[i], {{"\"", "\"\""}}) + '"';
  }
  return cells;
}

// "-105,40" or "-105,40,elevation=1600".
absl::StatusOr<GivenPoint> ParsePoint(const std::string& text) {
  const size_t equals = text.find('=');
  const size_t end = equals == std::string::npos ? equals : text.rfind(',', equals);
  const absl::StatusOr<std::vector<std::string>> place = ParsePlace(text.substr(0, end));
  if (!place.ok()) return place.status();
  GivenPoint point = {.coordinate_count = place->size(), .cells = *place};
  if (end == std::string::npos) return point;
  const std::vector<std::string> cells = absl::StrSplit(text.substr(end + 1), ',');
  for (const std::string& cell : cells) {
    const size_t split = cell.rfind('=');
    if (split == std::string::npos || split == 0) {
      return absl::InvalidArgumentError(Quote(cell) + " is not NAME=VALUE, such as elevation=1600");
    }
    const absl::StatusOr<std::vector<double>> value = ParseNumbers(cell.substr(split + 1), 1, 1);
    if (!value.ok()) return value.status();
    AppendText(point.names += ',', cell.substr(0, split));
    point.cells.push_back(FormatNumber(value->front()));
  }
  return point;
}

class QueryCommand final : public Command {
 public:
  explicit QueryCommand(bool gradient) : gradient_(gradient) {}

  void Declare(Flags& flags) override {
    flags.Text("NAME", "", "The model", &model_).required = true;
    flags.Text("FILE", "", "The points: a table, or - for standard input", &input_.path);
    flags
        .Add("--at", "A,B[,C]",
             "One point, as X,Y or LON,LAT or X,Y,Z, then any covariates as ,NAME=VALUE; repeat "
             "for more",
             [this](const std::string& text) {
               absl::StatusOr<GivenPoint> point = ParsePoint(text);
               if (point.ok()) points_.push_back(*point);
               return point.status();
             })
        .repeats = true;
    DeclareQueryFlags(flags, &options_);
    flags
        .Add("--covariate", "NAME=COL",
             "The column of a covariate (default: the one of its name); repeat for more",
             [this](const std::string& text) { return NameCovariateColumn(text); })
        .repeats = true;
    flags.Switch("--mark-extrapolated", "Add a column that is 1 where a value was extrapolated",
                 [this] { columns_.mark_extrapolated = true; });
    if (gradient_) {
      flags.Switch("--hessian", "Add second derivatives (needs the method hybrid-quintic)",
                   [this] { options_.set_hessian(true); });
    }
    input_.Declare(flags);
  }

  absl::Status Run(const client::Client& client) override {
    if (input_.path.empty() == points_.empty()) {
      return UsageError("give the points either as FILE (- for standard input) or with --at");
    }
    if (!points_.empty() && (!std::ranges::all_of(input_.coordinates.named, &std::string::empty) ||
                             !covariates_.words.empty())) {
      return UsageError("flags that name columns do not go with --at");
    }
    const absl::StatusOr<v1::FitReport> report = ReportOf(client, model_);
    if (!report.ok()) return report.status();
    SpellCovariates(*report, *options_.mutable_covariate_models());
    const v1::Domain domain = report->domain();
    ChooseFrames(*report, nullptr);
    input_.options.prompt = true;
    const absl::StatusOr<std::unique_ptr<Table>> table =
        points_.empty() ? input_.Open() : TableOfPoints(domain);
    if (!table.ok()) return table.status();
    ChooseFrames(*report, table->get());
    if (absl::Status chosen = ChooseColumns(**table, *report); !chosen.ok()) {
      return points_.empty() && !IsUsageError(chosen) ? input_.Blame(chosen) : chosen;
    }

    const std::unique_ptr<client::QueryStream> stream =
        gradient_ ? client.OpenGradient(model_, options_) : client.OpenEvaluate(model_, options_);
    const absl::StatusOr<QueryTotals> totals = QueryRows(**table, input_, columns_, *stream);
    if (!totals.ok()) return totals.status();
    if (!totals->conversions.empty()) Note(totals->conversions);
    for (const std::string& doubt : totals->doubts) Warn(doubt);
    for (const std::string& warning : (*table)->Warnings()) Warn(warning);
    if (columns_.mover) columns_.mover->Warn();
    if (totals->outside > 0) {
      Warn(absl::StrCat(totals->outside, " of ", totals->points,
                        " points got nan: outside the data",
                        options_.has_max_gap() ? ", in a gap," : "", " or without a place",
                        CovariatesOf(*report).empty() ? "" : " or a covariate"));
    }
    if (totals->extrapolated > 0) {
      Note(absl::StrCat(totals->extrapolated, " of ", totals->points, " points were extrapolated"));
    }
    return absl::OkStatus();
  }

 private:
  absl::Status NameCovariateColumn(const std::string& text) {
    const size_t equals = text.rfind('=');
    if (equals == std::string::npos || equals == 0 || equals + 1 == text.size()) {
      return absl::InvalidArgumentError(
          Quote(text) + " is not NAME=COL; a column named as its covariate needs no flag");
    }
    return covariates_.words.emplace(text.substr(0, equals), text.substr(equals + 1)).second
               ? absl::OkStatus()
               : absl::InvalidArgumentError(Quote(text.substr(0, equals)) + " is given twice");
  }

  void ChooseFrames(const v1::FitReport& report, const Table* table) {
    std::vector<Frame>& frames = input_.coordinates.frames;
    frames = FramesFor(report.domain(), input_, table);
    const bool on_earth = !report.options().crs().empty() && !input_.crs;
    const Frame lon_lat = {kLon, kLat};
    if ((on_earth || report.domain() == v1::DOMAIN_SPHERE_LIKE) &&
        std::ranges::count(frames, lon_lat) == 0) {
      frames.push_back(lon_lat);
    }
  }

  absl::Status ChooseColumns(const Table& table, const v1::FitReport& report) {
    absl::StatusOr<std::vector<Coordinate>> coordinates =
        FindCoordinates(table, input_.coordinates);
    if (!coordinates.ok()) {
      return absl::InvalidArgumentError(absl::StrCat(
          coordinates.status().message(), " (the model's domain is ", DomainName(report.domain()),
          report.options().crs().empty() || input_.crs ? ""
                                                       : "; --crs admits places in another system",
          ")"));
    }
    columns_.coordinates = *std::move(coordinates);
    columns_.checks_radians =
        columns_.coordinates.front().axis == kLon && points_.empty() && !LiesAroundOrigin(report);
    absl::StatusOr<std::unique_ptr<PlaceMover>> mover =
        PlaceMover::FromTable(table, input_, columns_.coordinates, report);
    if (!mover.ok()) return mover.status();
    columns_.mover = *std::move(mover);
    if (columns_.mover && gradient_) {
      Note("derivatives are along the model's axes and in its units, not in those of the places");
    }
    covariates_.gradient = gradient_;
    covariates_.from_at = !points_.empty();
    absl::StatusOr<std::vector<CovariateColumns>> covariates =
        FindCovariates(table, columns_.frame(), report, options_, covariates_);
    if (!covariates.ok()) return covariates.status();
    columns_.covariates = *std::move(covariates);
    const auto& codes = report.options().missing_values();
    columns_.missing_covariates.assign(codes.begin(), codes.end());
    if (options_.errors()) columns_.parts.insert(client::FieldColumn::kErrors);
    if (gradient_) columns_.parts.insert(client::FieldColumn::kGradient);
    if (options_.hessian()) columns_.parts.insert(client::FieldColumn::kHessian);
    return absl::OkStatus();
  }

  absl::StatusOr<std::unique_ptr<Table>> TableOfPoints(v1::Domain domain) const {
    const std::vector<Frame>& frames = input_.coordinates.frames;
    const auto frame = std::ranges::find(frames, points_.front().coordinate_count, &Frame::size);
    std::string text;
    for (const GivenPoint& point : points_) {
      if (frame == frames.end() || point.coordinate_count != frame->size()) {
        return UsageError(absl::StrCat("each --at must be ", FrameHeader(frames.front()),
                                       ", since the model's domain is ", DomainName(domain)));
      }
      if (point.names != points_.front().names) {
        return UsageError("each --at must name the same covariates, in the same order");
      }
      text += "\n" + absl::StrJoin(point.cells, ",");
    }
    return OpenTable(Prepend(FrameHeader(*frame) + points_.front().names + text),
                     {.separator = Separator::kComma});
  }

  const bool gradient_;
  std::string model_;
  TableFlags input_;
  std::vector<GivenPoint> points_;
  CovariateRequest covariates_;
  v1::QueryOptions options_;
  QueryColumns columns_;
};

}  // namespace

std::unique_ptr<Command> MakeEvalCommand() { return std::make_unique<QueryCommand>(false); }
std::unique_ptr<Command> MakeGradientCommand() { return std::make_unique<QueryCommand>(true); }

}  // namespace drape::cli
