// The Stats RPC.

#include "drape/v1/stats.pb.h"

#include <algorithm>
#include <chrono>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "drape/version.h"
#include "server/base/units.h"
#include "server/rpc/convert.h"
#include "server/rpc/handlers.h"
#include "server/store/model_name.h"

namespace drape::server {
namespace {

constexpr int kDefaultPageSize = 100;
constexpr int kMaxPageSize = 1000;

// How much one page reads to look for damage in files that have not been checked yet.
constexpr std::int64_t kPageReadBytes = 256 * kMiB;

double SecondsSince(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

void AddModel(const std::string& name, const ModelInfo& info, v1::StatsResponse& response) {
  v1::ModelStats& out = *response.add_models();
  out.set_name(name);
  out.set_version(info.version);
  if (info.report) *out.mutable_report() = ToMessage(*info.report, info.lease_seconds);
  out.set_loaded(info.loaded);
  out.set_query_count(info.query_count);
  out.set_point_count(info.point_count);
  out.set_error(std::string(info.error.message()));
}

// A page's token is the last name on the page before, so fits and deletes in between do no harm.
absl::Status AddPage(Registry& registry, const v1::StatsRequest& request,
                     v1::StatsResponse& response) {
  if (request.page_size() < 0) {
    return absl::InvalidArgumentError(
        absl::StrCat("page_size is ", request.page_size(), "; it must not be negative"));
  }
  if (!request.page_token().empty() && !CheckModelName(request.page_token()).ok()) {
    return absl::InvalidArgumentError(absl::StrCat("page_token is ",
                                                   core::Quoted(request.page_token()),
                                                   "; it must be a reply's next_page_token"));
  }
  const int page_size =
      request.page_size() == 0 ? kDefaultPageSize : std::min(request.page_size(), kMaxPageSize);
  DRAPE_ASSIGN_OR_RETURN(names, registry.Names());
  std::int64_t read_allowance = kPageReadBytes;
  for (auto name = std::upper_bound(names.begin(), names.end(), request.page_token());
       name != names.end(); ++name) {
    if (response.models_size() == page_size) {
      response.set_next_page_token(response.models(page_size - 1).name());
      break;
    }
    absl::StatusOr<ModelInfo> info = registry.Glance(*name, read_allowance);
    if (absl::IsNotFound(info.status())) continue;
    DRAPE_RETURN_IF_ERROR(info.status());
    if (info->report) {
      info->report->fields.clear();
      info->report->warnings.clear();
      info->report->options.crs.clear();
    }
    AddModel(*name, *info, response);
  }
  return absl::OkStatus();
}

void AddFits(const FitBoard& board, const std::string& model, v1::StatsResponse& response) {
  for (const FitBoard::Progress& fit : board.List()) {
    if (!model.empty() && fit.model != model) continue;
    v1::FitProgress& out = *response.add_fits();
    out.set_model(fit.model);
    out.set_stage(fit.stage);
    out.set_row_count(fit.row_count);
    out.set_elapsed_seconds(SecondsSince(fit.start));
  }
}

absl::Status DescribeServer(const Backend& backend, v1::ServerStats& out) {
  DRAPE_ASSIGN_OR_RETURN(names, backend.registry->Names());
  out.set_version(kVersion);
  out.set_instruction_set(std::string(InstructionSet()));
  out.set_thread_count(backend.thread_count);
  out.set_uptime_seconds(SecondsSince(backend.start));
  out.set_memory_bytes(backend.budget.reserved());
  out.set_max_memory_bytes(backend.budget.max_bytes());
  out.set_model_count(std::ssize(names));
  out.set_query_count(backend.usage.query_count);
  out.set_point_count(backend.usage.point_count);
  out.set_durable(backend.registry->durable());
  return absl::OkStatus();
}

}  // namespace

absl::Status HandleStats(Backend& backend, Call& call) {
  v1::StatsRequest request;
  DRAPE_RETURN_IF_ERROR(call.ReadOnlyRequest(request));
  v1::StatsResponse response;
  // The fits come first: one that ends meanwhile is then seen twice, rather than not at all.
  AddFits(backend.fits, request.model(), response);
  if (request.model().empty()) {
    DRAPE_RETURN_IF_ERROR(AddPage(*backend.registry, request, response));
  } else {
    DRAPE_RETURN_IF_ERROR(call.SetModel(request.model()));
    const absl::StatusOr<ModelInfo> info = backend.registry->Describe(request.model());
    if (info.ok()) {
      AddModel(request.model(), *info, response);
    } else if (!absl::IsNotFound(info.status()) || response.fits().empty()) {
      return info.status();
    }
  }
  DRAPE_RETURN_IF_ERROR(DescribeServer(backend, *response.mutable_server()));
  return call.Write(response);
}

}  // namespace drape::server
