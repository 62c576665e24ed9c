#include "core/surface/face_tree.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace drape::core::surface {
namespace {

// Boxes and distances are widened by more than single precision rounds them.
constexpr double kPadding = 0x1p-21, kSlack = 1 + 0x1p-19;
constexpr float kFloatInfinity = std::numeric_limits<float>::infinity();

float Narrow(double x) {
  return std::abs(x) < std::numeric_limits<float>::max()
             ? static_cast<float>(x)
             : std::copysign(kFloatInfinity, x > 0 ? 1.0F : -1.0F);
}

// Replaces `best` if this face is closer.
void TryFace(const SurfaceMesh& mesh, std::int32_t face, const Vec3& x, MeshPoint& best) {
  const auto v = mesh.Corners(face);
  const Vec3 a = v[1] - v[0], b = v[2] - v[0], d = x - v[0], normal = Cross(a, b);
  const double square = SquaredNorm(normal), height = Dot(d, normal);
  if (height * height > best.squared_distance * square) return;
  const double u1 = Dot(Cross(d, b), normal) / square, u2 = Dot(Cross(a, d), normal) / square;
  const Barycentric u{1 - u1 - u2, u1, u2};
  if (u[0] >= 0 && u1 >= 0 && u2 >= 0) {
    best = {face, u, height * height / square};
    return;
  }
  for (int i = 0; i < 3; ++i) {
    if (u[i] >= 0) continue;
    const Vec3 edge = v[Previous(i)] - v[Next(i)], offset = x - v[Next(i)];
    const double z = std::clamp(Dot(offset, edge) / SquaredNorm(edge), 0.0, 1.0);
    const double distance = SquaredNorm(offset - edge * z);
    if (!(distance < best.squared_distance)) continue;
    best = {face, {}, distance};
    best.u[Next(i)] = 1 - z;
    best.u[Previous(i)] = z;
  }
}

}  // namespace

struct FaceTree::Item {
  std::array<float, 3> centre;
  std::int32_t face;
};

FaceTree::FaceTree(const SurfaceMesh& mesh) : mesh_(mesh) {
  Array<Item> items(mesh.faces.size());
  for (std::int32_t f = 0; f < mesh.face_count(); ++f) {
    const Vec3 centre = mesh.PointAt(f, {1.0 / 3, 1.0 / 3, 1.0 / 3});
    items[f] = {{Narrow(centre.x), Narrow(centre.y), Narrow(centre.z)}, f};
  }
  nodes_.reserve(items.size() / (kWidth - 1) + kWidth);
  Build(items);
}

// Halves the items along their longest axis until each run of `group` is compact.
void FaceTree::Partition(std::span<Item> items, std::size_t group) {
  if (items.size() <= group || group == 1) return;
  Box box;
  for (const Item& item : items) box.Add({item.centre[0], item.centre[1], item.centre[2]});
  const int axis = NearestCorner({box.Size().x, box.Size().y, box.Size().z});
  const std::size_t half = (items.size() + group - 1) / group / 2 * group;
  std::nth_element(
      items.begin(), items.begin() + static_cast<std::ptrdiff_t>(half), items.end(),
      [axis](const Item& a, const Item& b) { return a.centre[axis] < b.centre[axis]; });
  Partition(items.first(half), group);
  Partition(items.subspan(half), group);
}

Box FaceTree::Build(std::span<Item> items) {
  std::size_t group = 1;
  while (group * kWidth < items.size()) group *= kWidth;
  Partition(items, group);
  const std::size_t index = nodes_.size();
  nodes_.emplace_back();
  Node node{};
  for (int axis = 0; axis < 3; ++axis) {
    node.low[axis].fill(kFloatInfinity);
    node.high[axis].fill(-kFloatInfinity);
  }
  Box whole;
  for (std::size_t i = 0; i * group < items.size(); ++i) {
    const auto part = items.subspan(i * group, std::min(group, items.size() - i * group));
    Box box;
    if (part.size() == 1) {
      node.child[i] = ~part[0].face;
      for (const Vec3& corner : mesh_.Corners(part[0].face)) box.Add(corner);
    } else {
      node.child[i] = static_cast<std::int32_t>(nodes_.size());
      box = Build(part);
    }
    const std::array low{box.low.x, box.low.y, box.low.z}, high{box.high.x, box.high.y, box.high.z};
    for (int axis = 0; axis < 3; ++axis) {
      node.low[axis][i] = Narrow(low[axis] - kPadding);
      node.high[axis][i] = Narrow(high[axis] + kPadding);
    }
    whole.Add(box.low);
    whole.Add(box.high);
  }
  nodes_[index] = node;
  return whole;
}

MeshPoint FaceTree::Closest(const Vec3& x, double within) const {
  MeshPoint best{.squared_distance = within * within};
  if (!std::isfinite(SquaredNorm(x))) return best;
  const std::array at{Narrow(x.x), Narrow(x.y), Narrow(x.z)};
  float bound = Narrow(best.squared_distance * kSlack);

  struct Pending {
    std::int32_t child;
    float square;
  };
  constexpr int kMostDepth = 11;  // Since kWidth^kMostDepth exceeds kMostFaces.
  std::array<Pending, kMostDepth * kWidth> stack;
  int size = 0;
  stack[size++] = {0, 0};
  while (size > 0) {
    const Pending top = stack[--size];
    if (top.square > bound) continue;
    if (top.child < 0) {
      TryFace(mesh_, ~top.child, x, best);
      if (best.face >= 0 && best.squared_distance <= kEpsilon * kEpsilon) break;
      bound = Narrow(best.squared_distance * kSlack);
      continue;
    }
    const Node& node = nodes_[top.child];
    std::array<float, kWidth> squares{};
    for (int axis = 0; axis < 3; ++axis) {
      for (int i = 0; i < kWidth; ++i) {
        const float below = node.low[axis][i] - at[axis], above = at[axis] - node.high[axis][i];
        const float either = below > above ? below : above;
        const float gap = 0.5F * (either + std::abs(either));
        squares[i] += gap * gap;
      }
    }
    const int first = size;
    for (int i = 0; i < kWidth; ++i) {
      stack[size] = {node.child[i], squares[i]};
      size += static_cast<int>(squares[i] <= bound) & static_cast<int>(node.child[i] != 0);
    }
    // The nearest goes on top.
    int nearest = first;
    for (int i = first + 1; i < size; ++i) {
      nearest = stack[i].square < stack[nearest].square ? i : nearest;
    }
    if (size > first) std::swap(stack[nearest], stack[size - 1]);
  }
  return best;
}

}  // namespace drape::core::surface
