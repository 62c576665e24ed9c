// Queries a model that a fuzzer made, which must be safe whatever it holds.

#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <span>
#include <string>
#include <vector>

#include "core/model/covariates.h"
#include "drape/model.h"

namespace drape::fuzz {

// At some of its samples, and at points in every kind of coordinates, with each kind of option.
inline void QueryAnywhere(const Model& model) {
  constexpr std::size_t kCount = 6;
  const std::array<double, kCount> a = {0.5, 0,     -1,
                                        30,  1e300, std::numeric_limits<double>::quiet_NaN()};
  const std::array<double, kCount> b = {0.25, 0, 0.1, -60, 1, 0};
  const Points sites = model.Sites();
  std::vector<double> room(6 * kCount);
  for (const PointsView& points :
       {sites.view().Slice(0, std::min(kCount, sites.size())), PointsView{.x = a, .y = b},
        PointsView{.lon = a, .lat = b}, PointsView{.x = a, .y = b, .z = b}}) {
    const std::span column(a.data(), points.size());
    std::vector<Covariate> covariates;
    for (const std::string& name : core::CovariateNames(model.report())) {
      covariates.push_back({name, column, {column, column, column}});
    }
    for (std::size_t field = 0; field < model.report().fields.size(); ++field) {
      const FieldOutput output{.field = field,
                               .values = room.data(),
                               .gradient = {&room[kCount], &room[2 * kCount], &room[3 * kCount]},
                               .se = &room[4 * kCount],
                               .sd = &room[5 * kCount]};
      for (const QueryOptions& options :
           {QueryOptions{}, QueryOptions{.max_gap = 0.5},
            QueryOptions{.derivative_order = 1, .extrapolation = Extrapolation::kLinear},
            QueryOptions{.errors = true},
            QueryOptions{
                .derivative_order = 1, .extrapolation = Extrapolation::kSmooth, .errors = true}}) {
        model.Evaluate(points, options, std::span(&output, 1), {}, covariates).IgnoreError();
      }
    }
  }
  // An integral takes far longer than all the rest, so a search for new inputs tries only some. A
  // replay tries them all, and so does a run of one input.
  static int model_count = 0;
  if (model_count++ % DRAPE_MODELS_PER_INTEGRAL == 0) model.Integrate().IgnoreError();
}

}  // namespace drape::fuzz
