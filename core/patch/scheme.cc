#include "core/patch/scheme.h"

#include "core/patch/schemes-inl.h"

namespace drape::core {
namespace {

namespace scalar = HWY_NAMESPACE;

template <class S>
Scheme RowOf(int index) {
  Scheme row{S::kTraits, index};
  if constexpr (S::kTraits.shape_count > 0) {
    row.shape = [](const Element& element, double* out) { S::Shape(element, out); };
  }
  if constexpr (S::kTraits.ordinate_count > 0) {
    row.ordinates = [](const Element& element, double* out) { S::Ordinates(element, out); };
  }
  return row;
}

template <class... Each>
auto TableOf(scalar::SchemeList<Each...> /*list*/) {
  int index = 0;
  return std::array{RowOf<Each>(index++)...};
}

}  // namespace

bool Scheme::WorksOn(Domain domain) const {
  if (domain == Domain::kPlane) return on_plane;
  return domain == Domain::kSurface ? on_mesh : on_sphere;
}

std::span<const Scheme> AllSchemes() {
  static const auto table = TableOf(scalar::Schemes());
  return table;
}

const Scheme* FindScheme(std::string_view name, Domain domain) {
  for (const Scheme& scheme : AllSchemes()) {
    if (scheme.name == name && scheme.WorksOn(domain)) return &scheme;
  }
  return nullptr;
}

bool TakesRulesIIAndIII(const Element& element, int edge) {
  return scalar::HybridCubic::IsSafe(element, edge);
}

}  // namespace drape::core
