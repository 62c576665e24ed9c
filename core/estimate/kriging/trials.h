// Sites that are predicted without themselves: all that kriging learns, it learns from these.

#pragma once

#include <cstdint>
#include <vector>

#include "core/estimate/kriging/readings.h"

namespace drape::core {

struct Trial {
  std::int32_t target;              // The site's leaf, or the pooled cell that it is in.
  std::vector<std::int32_t> cells;  // Its neighbours: at least one.
  // Null, or a repeat at the site, which the trial then tests in place of the site's value.
  const Repeat* repeat = nullptr;
};

// Trials like the predictions that a map needs. Some leave out one site. Others leave out a disc as
// large as the real gaps, since dense neighbours say nothing of long distances. The rest leave out
// a strip, which on a track or a contour is the site's own line, whose errors it shares.
std::vector<Trial> DesignTrials(const CellTree& tree, std::span<const Repeat> repeats,
                                const Pooling& pooling, const Monitor& monitor);

// Trials that predict a site from those before it in the tree's order. Their errors are nearly
// independent, as in Vecchia's factorisation of a likelihood.
std::vector<Trial> DesignSequentialTrials(const CellTree& tree, const Monitor& monitor);

// The median distance from a site to its fourth neighbour, over the sites' radius.
double UsualSpacing(const CellTree& tree);

// What one of n trials counts for: less than 1 where few sites had to serve several times.
double WeightOfTrial(const CellTree& tree, std::size_t n);

}  // namespace drape::core
