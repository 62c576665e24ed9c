// Fit: splits the mesh and the samples into messages, then follows the server's stages.

#include <algorithm>
#include <chrono>
#include <future>

#include "absl/time/clock.h"
#include "client/cpp/columns.h"
#include "client/cpp/connection.h"

namespace drape::client {
namespace {

using FitWriter = grpc::ClientWriter<v1::FitRequest>;

// Both senders stop when a write fails. The cause then comes from Finish.
bool SendMesh(const v1::Mesh& mesh, FitWriter& writer) {
  constexpr size_t kStep = kNumbersInMessage / 8;
  for (size_t first = 0;; first += kStep) {
    v1::FitRequest request;
    v1::Mesh& part = *request.mutable_mesh();
    const Points vertices = Slice(View(mesh.vertices()), first, kStep);
    const Points normals = Slice(View(mesh.normals()), first, kStep);
    const auto corners = Slice(View(mesh.triangles()), 3 * first, 3 * kStep);
    if (first > 0 && vertices.x.empty() && normals.x.empty() && corners.empty()) return true;
    Append(vertices, *part.mutable_vertices());
    if (!normals.x.empty()) Append(normals, *part.mutable_normals());
    part.mutable_triangles()->Add(corners.begin(), corners.end());
    if (!writer.Write(request)) return false;
  }
}

bool SendRows(const Samples& samples, size_t count, const ProgressCallback& progress,
              FitWriter& writer) {
  const size_t most_columns =
      3 + CountColumns(samples.fields) + CountColumns(samples.points.covariates);
  const size_t step = std::max<size_t>(1, kNumbersInMessage / most_columns);
  for (size_t first = 0; first < count; first += step) {
    v1::FitRequest request;
    const Points points = Slice(samples.points, first, step);
    Append(points, *request.mutable_points());
    if (request.points().ByteSizeLong() == 0) request.clear_points();
    for (const Field& field : samples.fields) {
      Append(Slice(field, first, step), *request.add_fields());
    }
    for (const Field& covariate : points.covariates) Append(covariate, *request.add_covariates());
    if (!writer.Write(request)) return false;
    if (progress) {
      progress({"sending", static_cast<int64_t>(std::min(count, first + step)),
                static_cast<int64_t>(count)});
    }
  }
  return true;
}

// Release 1.0 passes over a field's `angle` in silence.
absl::Status CheckAngles(const Samples& samples, const v1::FitResponse& response) {
  const auto& fitted = response.report().fields();
  for (int i = 0; i < std::min<int>(fitted.size(), samples.fields.size()); ++i) {
    if (!samples.fields[i].angle || fitted[i].angle()) continue;
    return absl::UnimplementedError("this server does not know `angle`, and has fitted model \"" +
                                    response.model() +
                                    "\" to plain numbers; upgrade it, and fit again");
  }
  return absl::OkStatus();
}

// Behind a proxy another replica may answer, and know nothing of this fit.
std::string StageOf(const std::string& model, Connection& connection) {
  grpc::ClientContext context;
  connection.Prepare(context, absl::Now() + absl::Seconds(1));
  v1::StatsRequest request;
  request.set_page_size(1);
  v1::StatsResponse stats;
  if (connection.stub().Stats(&context, request, &stats).ok()) {
    for (const v1::FitProgress& fit : stats.fits()) {
      if (fit.model() == model) return fit.stage();
    }
  }
  return "fitting";
}

}  // namespace

absl::StatusOr<v1::FitResponse> Client::Fit(std::string_view model, const Samples& samples,
                                            const v1::FitOptions& options,
                                            const ProgressCallback& progress) const {
  const absl::StatusOr<size_t> count = CountRows(samples.points, samples.fields);
  if (!count.ok()) return count.status();

  grpc::ClientContext context;
  connection_->Prepare(context, connection_->Deadline());
  v1::FitResponse response;
  const std::unique_ptr<FitWriter> writer = connection_->stub().Fit(&context, &response);

  v1::FitRequest head;
  head.set_model(std::string(model));
  *head.mutable_options() = options;
  if (writer->Write(head) && (samples.mesh == nullptr || SendMesh(*samples.mesh, *writer)) &&
      SendRows(samples, *count, progress, *writer)) {
    writer->WritesDone();
  }

  std::future<grpc::Status> finished = std::async(
      progress ? std::launch::async : std::launch::deferred, [&] { return writer->Finish(); });
  while (finished.wait_for(std::chrono::milliseconds(250)) == std::future_status::timeout) {
    progress({.stage = StageOf(head.model(), *connection_)});
  }
  if (absl::Status status = connection_->Outcome(finished.get()); !status.ok()) return status;
  if (absl::Status status = CheckAngles(samples, response); !status.ok()) return status;
  return response;
}

}  // namespace drape::client
