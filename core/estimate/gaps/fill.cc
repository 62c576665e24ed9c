#include "core/estimate/gaps/fill.h"

#include <memory>

#include "core/base/parallel.h"
#include "core/estimate/gaps/polynomial_guess.h"
#include "core/estimate/gaps/relax.h"
#include "core/estimate/gaps/surroundings.h"
#include "core/estimate/kriging/fixed.h"
#include "core/estimate/kriging/readings.h"
#include "core/estimate/level_off.h"

namespace drape::core {
namespace {

// A field at the surroundings' sites and cells. A lone wild value, such as a code for missing data,
// is kept out of the cells, so that it misleads only the guesses right beside it.
struct BandValues {
  BandValues(const Surroundings& surroundings, std::span<const double> values)
      : BandValues(surroundings, values, Gathered(values, surroundings.band())) {}

  std::span<const double> of_site;
  Array<double> tamed;  // In the band's order.
  Readings cells;
  std::vector<bool> is_wild;

 private:
  BandValues(const Surroundings& surroundings, std::span<const double> values,
             const Array<double>& in_band)
      : of_site(values),
        tamed(Tamed(surroundings.tree(), in_band)),
        cells(surroundings.tree(), tamed, {}),
        is_wild(values.size()) {
    cells.SetSites(in_band);
    for (std::size_t i = 0; i < tamed.size(); ++i)
      is_wild[surroundings.band()[i]] = tamed[i] != in_band[i];
  }

  static Array<double> Gathered(std::span<const double> values,
                                std::span<const std::int32_t> sites) {
    Array<double> some(sites.size());
    std::ranges::transform(sites, some.begin(), [&](std::int32_t site) { return values[site]; });
    return some;
  }
};

// So many members count as right beside a point: about its own neighbours.
constexpr std::ptrdiff_t kNear = 5;

// It is large, and serves one thread.
class Guesser {
 public:
  Guesser(const EstimateRequest& request, const Surroundings& surroundings, const BandValues& band)
      : request_(request),
        space_(request.triangulated.space()),
        points_(request.triangulation().points),
        surroundings_(surroundings),
        values_(band.of_site),
        band_(band) {}

  // Finds the samples around a point, and fits them. A C1 patch can follow a cubic, but one more
  // degree pays where all samples lie to one side.
  PolynomialGuess MoveTo(const Vec3& point, bool with_gradients) {
    const bool quintic = request_.method.smoothness == 2;
    // Enough for kriging, and to tell whether the field is smooth.
    constexpr std::size_t kFewer = 24;
    surroundings_.Find(point, kFewer, members_);
    const PolynomialGuess first = Fit(point, 4, with_gradients);
    constexpr double kPromising = 0.6;  // More samples may yet bring that below the limit of trust.
    if (first.roughness > kPromising) return first;
    // Among sites, the last digits come from the nearest alone, if those leave no doubt. Between
    // tracks a polynomial must reach over several.
    const auto is_few = [&](const Surroundings::Member& member) {
      return member.cell >= 0 && surroundings_.tree().cells()[member.cell].count <= 2;
    };
    if (2 * std::ranges::count_if(members_, is_few) >= std::ssize(members_)) {
      surroundings_.FindNearest(point, quintic ? kMostNearSamples : kFewer, members_);
      const PolynomialGuess nearest = Fit(point, quintic ? 5 : 4, with_gradients);
      if (TrustIn(nearest) == 1 && nearest.roughness <= first.roughness) return nearest;
    }
    surroundings_.Find(point, kMostNearSamples, members_);
    return Fit(point, quintic ? 5 : 4, with_gradients);
  }

  // At the same point.
  Jet Krige(const PolynomialGuess& polynomials, Processes processes) {
    const double share = ShareOfPlane(polynomials);
    trend_ = polynomials.plane.gradient * share;
    base_ = values_[members_.front().site];
    axes_ = space_.TangentsAt(point_);
    neighbors_.count = 0;
    for (const auto& [site, index] : members_) {
      // The means are of tamed values, which a plane may not fit.
      if (index < 0 || share == 1) {
        AddNeighbor(points_[site], values_[site]);
      } else {
        const CellTree::Cell& cell = surroundings_.tree().cells()[index];
        AddNeighbor(cell.centroid, band_.cells.value(index), cell.spread, cell.count);
      }
    }
    for (const auto& [site, index] : members_) {
      if (request_.KnowsGradient(site) && neighbors_.count + 2 <= kMostNeighbors) AddGradient(site);
    }
    const auto [value, slope] = KrigeWithFixedProcesses(neighbors_, processes, system_);
    return {base_ + value, trend_ + axes_.Embed(slope) * (kFixedLength / unit_), {axes_, 0, 0, 0}};
  }

 private:
  PolynomialGuess Fit(const Vec3& point, int degree, bool with_gradients) {
    const auto far = members_.begin() + std::min(kNear, std::ssize(members_));
    const auto is_wild = [&](const Surroundings::Member& member) {
      return band_.is_wild[member.site];
    };
    members_.erase(std::remove_if(far, members_.end(), is_wild), members_.end());
    point_ = point;
    unit_ = Norm(points_[members_[std::min(kNear, std::ssize(members_)) - 1].site] - point);
    samples_.Reset(space_, point, unit_, values_[members_.front().site]);
    for (const auto& [site, cell] : members_) {
      samples_.Add(points_[site], values_[site],
                   with_gradients && request_.KnowsGradient(site)
                       ? std::optional(request_.known_gradients[site])
                       : std::nullopt);
    }
    return GuessByPolynomials(samples_, degree);
  }

  // A cell has a whole site's noise, which here stands for all that is finer than the neighbours.
  void AddNeighbor(const Vec3& at, double value, double spread = 0, double count = 1) {
    const Vec3 offset = at - point_;
    const Vec2 flat = axes_.Project(offset);
    const double scale = kFixedLength / unit_;
    neighbors_.of[neighbors_.count++] = {
        Vec3{flat.x, flat.y, Dot(space_.Normal(point_), offset)} * scale,
        value - base_ - Dot(trend_, offset), spread * scale * scale, 1 - 1 / count};
  }

  // A known gradient counts as two more samples, each a short step from its site.
  void AddGradient(std::int32_t site) {
    const Vec3 &at = points_[site], up = space_.Normal(at), inward = Tangential(point_ - at, up);
    if (!(SquaredNorm(inward) > 0)) return;
    const Vec3 step = Unit(inward) * (unit_ / 20);
    for (const Vec3& way : {step, Cross(up, step)}) {
      AddNeighbor(at + way, values_[site] + Dot(request_.known_gradients[site], way));
    }
  }

  const EstimateRequest& request_;
  const Space& space_;
  std::span<const Vec3> points_;
  const Surroundings& surroundings_;
  std::span<const double> values_;
  const BandValues& band_;

  Vec3 point_{};
  double unit_ = 0;  // The distance to the last of the near members.
  std::vector<Surroundings::Member> members_;
  NearSamples samples_;

  Tangents axes_{};
  double base_ = 0;
  Vec3 trend_{};
  Neighborhood neighbors_;
  LocalSystem system_;
};

// What the triangles say of each added vertex.
struct AddedVertices {
  explicit AddedVertices(const EstimateRequest& request)
      : stars(request.triangulated),
        reach_in(ReachIntoHull(request.triangulated)),
        needed(request.only_within_hull ? NeededToRelax(request.triangulation(), stars, reach_in)
                                        : std::vector<bool>(reach_in.size(), true)) {}

  Stars stars;
  std::vector<bool> reach_in, needed;
};

void RefitSite(const PolynomialGuess& guess, std::size_t site, VertexData& data) {
  const double trust = TrustIn(guess);
  if (trust == 0) return;
  const auto& [value, gradient, h] = *guess.curved;
  const Vec2 slope = h.frame.Project(gradient);
  const std::array better{slope.x, slope.y, h.uu / 2, h.uv, h.vv / 2};
  for (std::size_t i = 0; i < better.size(); ++i) {
    data.fits[site][i] = std::lerp(data.fits[site][i], better[i], trust);
  }
  if (!data.doubts.empty()) data.doubts[site] *= static_cast<float>(1 - trust);
}

}  // namespace

void FillAddedVertices(const EstimateRequest& request, VertexData& data, const Monitor& monitor) {
  const std::span<const Vec3> points = request.triangulation().points;
  const std::size_t first = data.values.size(), count = points.size() - first;
  if (count == 0) return;
  data.values.resize(points.size());
  data.gradients.resize(points.size() - data.fits.size());
  data.hessians.resize(data.gradients.size(), Hessian{});
  std::unique_ptr<const Surroundings> surroundings;
  std::unique_ptr<const BandValues> band;
  std::unique_ptr<const AddedVertices> added;
  const auto find_samples = [&] {
    surroundings = std::make_unique<Surroundings>(request.triangulated, monitor);
    band = std::make_unique<BandValues>(*surroundings, data.values);
  };
  SideBySide(monitor, find_samples, [&] { added = std::make_unique<AddedVertices>(request); });

  const auto for_each = [&](std::size_t size, const auto& body) {
    ForChunks(size, 16, monitor, [&](std::size_t begin, std::size_t end) {
      const auto guesser = std::make_unique<Guesser>(request, *surroundings, *band);
      for (std::size_t i = begin; i < end; ++i) body(*guesser, i);
    });
  };
  std::vector<float> to_relax(count);
  for_each(count, [&](Guesser& guesser, std::size_t i) {
    if (!added->needed[i]) return SetJet(data, first + i, {});
    const PolynomialGuess guess = guesser.MoveTo(points[first + i], true);
    const double trust = TrustIn(guess);
    Jet jet = trust == 1
                  ? *guess.curved
                  : guesser.Krige(guess, added->reach_in[i] ? Processes::kAll : Processes::kRough);
    if (trust > 0 && trust < 1) jet = Between(jet, *guess.curved, trust);
    SetJet(data, first + i, jet);
    to_relax[i] = static_cast<float>(added->reach_in[i] ? 1 - trust : 1);
  });
  if (request.estimator.refits_rim && data.fits.degree() > 1) {
    for_each(surroundings->rim().size(), [&](Guesser& guesser, std::size_t i) {
      const std::int32_t site = surroundings->rim()[i];
      const bool known = request.KnowsGradient(site);
      const bool may_be_smooth = data.doubts.empty() || data.doubts[site] < 1;
      if (known || (may_be_smooth && surroundings->IsLopsided(site)))
        RefitSite(guesser.MoveTo(points[site], known), site, data);
    });
  }
  if (!data.doubts.empty())
    RefitStarPlanes(request.triangulation(), surroundings->rim(), data, monitor);
  Relax(request.triangulation(), added->stars, to_relax, data, monitor);
  if (!request.only_within_hull)
    LevelOffAddedVertices(request.triangulated, added->reach_in, data, monitor);
}

}  // namespace drape::core
