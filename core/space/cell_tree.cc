#include "core/space/cell_tree.h"

#include <algorithm>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "core/base/parallel.h"

namespace drape::core {
namespace {

// How far a point lies outside the hole, or a negative number inside it.
double Clearance(const Hole& hole, const Vec3& offset) {
  const double square = SquaredNorm(hole.half);
  const double along = square > 0 ? std::clamp(Dot(offset, hole.half) / square, -1.0, 1.0) : 0;
  return Norm(offset - hole.half * along) - hole.radius;
}

// How many of a cell's sites the hole leaves out by their rank, if any.
std::int32_t RanksWithin(const Hole& hole, const CellTree::Cell& cell) {
  return std::min(hole.to_rank, cell.first_rank + cell.count) -
         std::max(hole.from_rank, cell.first_rank);
}

// A cell's key in the queue is the least distance to its sites. Once it is accepted as one
// neighbour, its key is the distance to its centroid.
struct Waiting {
  double distance;
  std::int32_t cell;
  bool accepted;
};
constexpr Waiting kNone{kInfinity, -1, false};

// The waiting cells in order, the nearest last. A new one is mostly among the nearest few, so this
// is quicker than a heap.
class Queue {
 public:
  Queue() { cells_.push_back(kNone); }

  void Add(const Waiting& cell) {
    cells_.push_back(cell);
    Insert(cell, &cells_.back());
  }
  // The nearest of the waiting cells and the given one, which otherwise waits in its place.
  Waiting Exchange(const Waiting& cell) {
    const Waiting nearest = cells_.back();
    if (!(nearest.distance < cell.distance)) return cell;
    cell.cell < 0 ? cells_.pop_back() : Insert(cell, &cells_.back());
    return nearest;
  }

 private:
  // The first entry, which is infinitely far, ends the loop.
  static void Insert(const Waiting& cell, Waiting* at) {
    for (; at[-1].distance < cell.distance; --at) at[0] = at[-1];
    *at = cell;
  }

  absl::InlinedVector<Waiting, 192> cells_;
};

}  // namespace

CellTree::CellTree(const Space& space, std::span<const Vec3> sites, const Monitor& monitor,
                   Sees sees)
    : space_(space),
      disc_(DiscAround(space, sites)),
      sees_(std::move(sees)),
      cells_(2 * sites.size() - 1),
      site_of_rank_(sites.size()) {
  Array<Member> members(sites.size());
  for (std::int32_t i = 0; i < std::ssize(sites); ++i) members[i] = {sites[i], i};
  Build(0, 0, members, monitor);
}

void CellTree::Build(std::int32_t cell, std::int32_t first_rank, std::span<Member> members,
                     const Monitor& monitor) {
  const auto count = static_cast<std::int32_t>(members.size());
  const Vec3 any = members.front().point;
  if (count == 1) {
    cells_[cell] = {any, 0, 0, first_rank, 1};
    site_of_rank_[first_rank] = members.front().site;
    return;
  }
  Vec3 sum{0, 0, 0};
  for (const Member& member : members) sum += member.point - any;
  const Vec3 centroid = any + sum * (1.0 / count);
  std::array<Vec3, 3> moments{};
  Vec3 axis{0, 0, 0};
  for (const Member& member : members) {
    const Vec3 d = member.point - centroid;
    moments = {moments[0] + d * d.x, moments[1] + d * d.y, moments[2] + d * d.z};
    if (SquaredNorm(d) > SquaredNorm(axis)) axis = d;
  }
  const double trace = moments[0].x + moments[1].y + moments[2].z;
  cells_[cell] = {centroid, static_cast<float>(trace / count),
                  static_cast<float>(Norm(axis) * (1 + 1e-6)), first_rank, count};

  // A few steps of the power method turn the way to the farthest site towards the principal axis.
  for (int step = 0; step < 3; ++step) {
    axis = Vec3{Dot(moments[0], axis), Dot(moments[1], axis), Dot(moments[2], axis)} * (1 / trace);
  }
  // Two sites are equally far, so rounding would otherwise decide which comes first.
  if (Dot(axis, {1, 0.618, 0.382}) < 0) axis = axis * -1;
  const auto second = std::ranges::partition(
      members, [&](const Member& member) { return Dot(member.point - centroid, axis) < 0; });
  const std::int32_t split =
      std::clamp(count - static_cast<std::int32_t>(second.size()), 1, count - 1);
  const auto build_first = [&] { Build(cell + 1, first_rank, members.first(split), monitor); };
  const auto build_second = [&] {
    Build(cell + 2 * split, first_rank + split, members.subspan(split), monitor);
  };
  if (count > 1024) return SideBySide(monitor, build_first, build_second);
  build_first();
  build_second();
}

std::int32_t CellTree::CellOfRank(std::int32_t rank,
                                  absl::FunctionRef<bool(const Cell&)> accept) const {
  std::int32_t cell = 0;
  while (cells_[cell].count > 1 && !accept(cells_[cell])) {
    const std::int32_t second = SecondChild(cell);
    cell = rank < cells_[second].first_rank ? FirstChild(cell) : second;
  }
  return cell;
}

bool CellTree::InSight(std::int32_t from, std::int32_t to) const {
  if (!sees_) return true;
  const std::int32_t site = site_of_rank_[cells_[from].first_rank];
  const std::int32_t first = cells_[to].first_rank, count = cells_[to].count;
  return sees_(site, site_of_rank_[first]) &&
         (count == 1 || (sees_(site, site_of_rank_[first + count / 2]) &&
                         sees_(site, site_of_rank_[first + count - 1])));
}

void CellTree::Search(const Vec3& origin, const Hole& hole, std::size_t count, Accept accept,
                      std::vector<std::int32_t>& found) const {
  Queue queue;
  const auto clearance = [&](const Cell& cell) {
    return hole.radius < 0 ? kInfinity : Clearance(hole, cell.centroid - origin);
  };
  const bool has_hole = hole.radius >= 0 || hole.from_rank < hole.to_rank;
  const auto waiting = [&](std::int32_t index) {
    const Cell& cell = cells_[index];
    if (has_hole && (RanksWithin(hole, cell) == cell.count || clearance(cell) + cell.radius <= 0))
      return kNone;
    return Waiting{Norm(cell.centroid - origin) - cell.radius, index, cell.count == 1};
  };

  found.clear();
  // The cell in hand is often the nearest of all, and then need not go through the queue.
  for (Waiting next = waiting(0); found.size() < count;) {
    next = queue.Exchange(next);
    if (next.cell < 0) return;
    const Cell& cell = cells_[next.cell];
    const double distance = next.distance + cell.radius;
    if (next.accepted) {
      found.push_back(std::exchange(next, kNone).cell);
    } else if ((!has_hole || (RanksWithin(hole, cell) <= 0 && clearance(cell) > cell.radius)) &&
               accept(cell, distance, found.size())) {
      next = {distance, next.cell, true};
    } else {
      const std::array children{waiting(FirstChild(next.cell)), waiting(SecondChild(next.cell))};
      const std::size_t nearer = children[1].distance < children[0].distance ? 1 : 0;
      next = children[nearer];
      if (children[1 - nearer].cell >= 0) queue.Add(children[1 - nearer]);
    }
  }
}

}  // namespace drape::core
