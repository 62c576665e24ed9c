#include "core/patch/method.h"

#include "core/patch/methods-inl.h"

namespace drape::core {
namespace {

namespace scalar = HWY_NAMESPACE;

template <class S>
Method RowOf(int index) {
  Method row{S::kTraits, index};
  if constexpr (S::kTraits.shape_count > 0) {
    row.shape = [](const Element& element, double* out) { S::Shape(element, out); };
  }
  if constexpr (S::kTraits.ordinate_count > 0) {
    row.ordinates = [](const Element& element, double* out) { S::Ordinates(element, out); };
  }
  return row;
}

template <class... Each>
auto TableOf(scalar::MethodList<Each...> /*list*/) {
  int index = 0;
  return std::array{RowOf<Each>(index++)...};
}

}  // namespace

bool Method::WorksOn(Domain domain) const {
  if (domain == Domain::kPlane) return on_plane;
  return domain == Domain::kSurface ? on_mesh : on_sphere;
}

std::span<const Method> AllMethods() {
  static const auto table = TableOf(scalar::Methods());
  return table;
}

const Method* FindMethod(std::string_view name, Domain domain) {
  for (const Method& method : AllMethods()) {
    if (method.name == name && method.WorksOn(domain)) return &method;
  }
  return nullptr;
}

bool TakesRulesIIAndIII(const Element& element, int edge) {
  return scalar::HybridCubic::IsSafe(element, edge);
}

}  // namespace drape::core
