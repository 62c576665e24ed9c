// `drape eval` and `drape gradient`

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/command.h"
#include "client/cli/commands/query_rows.h"
#include "client/cli/output/console.h"
#include "client/cli/output/csv.h"
#include "client/cli/output/report.h"

namespace drape::cli {
namespace {

std::string FrameHeader(const Frame& frame) {
  return absl::StrJoin(frame, ",", [](std::string* out, Axis axis) { *out += kAxisNames[axis]; });
}

class QueryCommand final : public Command {
 public:
  explicit QueryCommand(bool gradient) : gradient_(gradient) {}

  void Declare(Flags& flags) override {
    flags.Text("NAME", "", "The model", &model_).required = true;
    flags.Text("FILE", "", "The points: a table, or - for standard input", &input_.path);
    flags
        .Add("--at", "A,B[,C]", "One point, as X,Y or LON,LAT or X,Y,Z; repeat for more",
             [this](const std::string& text) {
               absl::StatusOr<std::vector<double>> point = ParseNumbers(text, 2, 3);
               if (point.ok()) points_.push_back(*point);
               return point.status();
             })
        .repeats = true;
    DeclareQueryFlags(flags, &options_);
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
    if (!points_.empty() && !std::ranges::all_of(input_.coordinates.named, &std::string::empty)) {
      return UsageError("flags that name columns do not go with --at");
    }
    const absl::StatusOr<v1::Domain> domain = DomainOf(client, model_);
    if (!domain.ok()) return domain.status();
    input_.coordinates.frames = FramesOf(*domain);
    if (*domain == v1::DOMAIN_SPHERE_LIKE) input_.coordinates.frames.push_back({kLon, kLat});
    input_.options.prompt = true;
    const absl::StatusOr<std::unique_ptr<Table>> table =
        points_.empty() ? input_.Open() : TableOfPoints(*domain);
    if (!table.ok()) return table.status();
    absl::StatusOr<std::vector<Coordinate>> coordinates =
        FindCoordinates(**table, input_.coordinates);
    if (!coordinates.ok()) {
      return input_.Blame(absl::InvalidArgumentError(absl::StrCat(
          coordinates.status().message(), " (the model's domain is ", DomainName(*domain), ")")));
    }
    columns_.coordinates = *std::move(coordinates);
    if (gradient_) columns_.parts.insert(client::FieldColumn::kGradient);
    if (options_.hessian()) columns_.parts.insert(client::FieldColumn::kHessian);

    const std::unique_ptr<client::QueryStream> stream =
        gradient_ ? client.OpenGradient(model_, options_) : client.OpenEvaluate(model_, options_);
    const absl::StatusOr<QueryTotals> totals = QueryRows(**table, input_, columns_, *stream);
    if (!totals.ok()) return totals.status();
    for (const std::string& warning : (*table)->Warnings()) Warn(warning);
    if (totals->outside > 0) {
      Warn(absl::StrCat(totals->outside, " of ", totals->points,
                        " points got nan: outside the data",
                        options_.has_max_gap() ? ", in a gap," : "", " or without a place"));
    }
    if (totals->extrapolated > 0) {
      Note(absl::StrCat(totals->extrapolated, " of ", totals->points, " points were extrapolated"));
    }
    return absl::OkStatus();
  }

 private:
  absl::StatusOr<std::unique_ptr<Table>> TableOfPoints(v1::Domain domain) const {
    const std::vector<Frame>& frames = input_.coordinates.frames;
    const auto frame = std::ranges::find(frames, points_.front().size(), &Frame::size);
    std::string text;
    for (const std::vector<double>& point : points_) {
      if (frame == frames.end() || point.size() != frame->size()) {
        return UsageError(absl::StrCat("each --at must be ", FrameHeader(frames.front()),
                                       ", since the model's domain is ", DomainName(domain)));
      }
      text += "\n" +
              absl::StrJoin(point, ",", [](std::string* out, double c) { AppendNumber(*out, c); });
    }
    return OpenTable(Prepend(FrameHeader(*frame) + text), {.separator = Separator::kComma});
  }

  const bool gradient_;
  std::string model_;
  TableFlags input_;
  std::vector<std::vector<double>> points_;
  v1::QueryOptions options_;
  QueryColumns columns_;
};

}  // namespace

std::unique_ptr<Command> MakeEvalCommand() { return std::make_unique<QueryCommand>(false); }
std::unique_ptr<Command> MakeGradientCommand() { return std::make_unique<QueryCommand>(true); }

}  // namespace drape::cli
