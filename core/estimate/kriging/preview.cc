#include "core/estimate/kriging/preview.h"

#include <memory>

#include "core/base/parallel.h"
#include "core/estimate/kriging/kriging.h"

namespace drape::core {

Array<double> CrossKrige(const Space& space, std::span<const Vec3> sites,
                         std::span<const double> values,
                         std::span<const std::vector<std::size_t>> folds, const Monitor& monitor) {
  const Process process = [&] {
    const CellTree tree(space, sites, monitor);
    return Learn(Readings(tree, Tamed(tree, values), {}), {}, monitor);
  }();
  Array<double> predictions(sites.size(), kNaN);
  for (const std::vector<std::size_t>& fold : folds) {
    std::vector<bool> left_out(sites.size());
    for (const std::size_t site : fold) left_out[site] = true;
    Array<Vec3> kept;
    Array<double> kept_values;
    for (std::size_t site = 0; site < sites.size(); ++site) {
      if (left_out[site]) continue;
      kept.push_back(sites[site]);
      kept_values.push_back(values[site]);
    }
    if (kept.size() < 2) continue;
    const CellTree tree(space, kept, monitor);
    const Kriging kriging(tree, kept_values, process);
    ForChunks(fold.size(), 64, monitor, [&](std::size_t begin, std::size_t end) {
      const auto local = std::make_unique<LocalKriging>(kriging);
      for (const std::size_t site : std::span(fold).subspan(begin, end - begin)) {
        local->MoveTo(sites[site]);
        predictions[site] = local->MeanAt(sites[site], 0).value;
      }
    });
  }
  return predictions;
}

}  // namespace drape::core
