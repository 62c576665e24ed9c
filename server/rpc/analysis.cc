// The RPCs that work through a whole model: Integrate and Validate.

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "drape/v1/query.pb.h"
#include "server/rpc/convert.h"
#include "server/rpc/handlers.h"
#include "server/rpc/query_covariates.h"

namespace drape::server {
namespace {

constexpr int kDefaultWorstCount = 10;
// Over all fields. So many keep a reply under kMaxReplyBytes.
constexpr int kMaxMisfits = 50'000;

void Fill(const ErrorSummary& errors, v1::ErrorSummary& out) {
  out.set_rmse(errors.rmse);
  out.set_mean_absolute_error(errors.mean_absolute_error);
  out.set_max_error(errors.max_error);
}

void Fill(const FieldValidation& field, v1::FieldValidation& out) {
  out.set_tested_count(field.tested_count);
  Fill(field.errors, *out.mutable_errors());
  Fill(field.linear_errors, *out.mutable_linear_errors());
  if (field.coverage) out.set_coverage(*field.coverage);
  if (field.crps) out.set_crps(*field.crps);
  if (field.smooth_errors) Fill(*field.smooth_errors, *out.mutable_smooth_errors());
  for (const Misfit& misfit : field.worst) {
    v1::Misfit& worst = *out.add_worst();
    worst.set_row(misfit.row);
    worst.set_value(misfit.value);
    worst.set_predicted(misfit.predicted);
  }
}

}  // namespace

absl::Status HandleIntegrate(Backend& backend, Call& call) {
  v1::IntegrateRequest request;
  DRAPE_RETURN_IF_ERROR(call.ReadOnlyRequest(request));
  DRAPE_ASSIGN_OR_RETURN(handle, backend.Acquire(call, request.model()));
  DRAPE_ASSIGN_OR_RETURN(covariates,
                         QueryCovariates::Acquire(*backend.registry, handle->model->report(),
                                                  request.covariate_models()));
  absl::StatusOr<std::vector<FieldIntegral>> integrals;
  backend.RunLongWork([&] {
    integrals =
        handle->model->Integrate({[&call] { return call.Cancelled(); }}, covariates.from_models());
  });
  DRAPE_RETURN_IF_ERROR(integrals.status());

  v1::IntegrateResponse response;
  response.set_version(handle->version);
  for (std::size_t i = 0; i < integrals->size(); ++i) {
    const FieldIntegral& field = (*integrals)[i];
    v1::FieldIntegral& out = *response.add_fields();
    out.set_name(handle->model->report().fields[i].name);
    out.set_integral(field.integral);
    out.set_area(field.area);
    out.set_mean(field.mean_direction.value_or(field.integral / field.area));
  }
  return call.Write(response);
}

absl::Status HandleValidate(Backend& backend, Call& call) {
  v1::ValidateRequest request;
  DRAPE_RETURN_IF_ERROR(call.ReadOnlyRequest(request));
  DRAPE_ASSIGN_OR_RETURN(handle, backend.Acquire(call, request.model()));
  const FitReport& report = handle->model->report();
  const int most = std::max<int>(1, kMaxMisfits / report.fields.size());
  const int worst_count =
      request.has_worst_count() ? request.worst_count() : std::min(kDefaultWorstCount, most);
  if (worst_count < 0 || worst_count > most) {
    return absl::InvalidArgumentError(absl::StrCat(
        "`worst_count` is ", worst_count, "; for this model it must lie from 0 to ", most));
  }

  absl::StatusOr<std::vector<FieldValidation>> fields;
  {
    DRAPE_ASSIGN_OR_RETURN(ticket, backend.fits.Enter(request.model(), "validating"));
    ticket->SetRowCount(report.row_count);
    Reservation memory(backend.budget);
    DRAPE_RETURN_IF_ERROR(memory.GrowTo(handle->model->EstimateValidateBytes(), "the validation"));
    backend.RunLongWork([&] {
      fields = handle->model->Validate(worst_count, {[&call] { return call.Cancelled(); }});
    });
  }
  DRAPE_RETURN_IF_ERROR(fields.status());

  v1::ValidateResponse response;
  response.set_version(handle->version);
  for (std::size_t i = 0; i < fields->size(); ++i) {
    v1::FieldValidation& out = *response.add_fields();
    out.set_name(report.fields[i].name);
    Fill((*fields)[i], out);
  }
  return call.Write(response);
}

}  // namespace drape::server
