// The order of a sweep. Links are updated a star at a time: up to eight arms that meet at one site.
// Two arms share the far corner of their plaquette, so a full star takes 9 matrix products a link, not 12,
// and loads 7 links for each, not 19.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>

#include "blocks.hpp"

namespace glueball {

struct Star {
  int site;
  unsigned arms;  // A bit for each direction whose link this star updates.

  bool updates(int direction) const { return arms >> direction & 1; }
};

// Where a star's links are. rim[i][j] leaves the tip of arm i in direction j.
struct StarLinks : Star {
  Address arm[kDirections], rim[kDirections][kDirections];

  StarLinks(Star star, const Blocks& blocks) : Star(star) {
    for (int i = 0; i < kDirections; ++i) {
      arm[i] = blocks.link(site, i);
      for (int j = 0; j < kDirections; ++j) rim[i][j] = blocks.link_after(site, i, j);
    }
  }
};

// Interleaves the bits of the coordinates: sites that are close in this order are close on the lattice.
inline uint64_t morton_key(const std::array<int, kAxes>& x) {
  uint64_t key = 0;
  for (int bit = 15; bit >= 0; --bit) {
    for (int axis = 0; axis < kAxes; ++axis) key = key << 1 | (x[axis] >> bit & 1);
  }
  return key;
}

// On a slab, the spatial links of the first and last slice are fixed, and no link leaves the last slice.
// Annealing sees to the stars on the last slice itself.
enum class Cover { kPeriodic, kSlab, kSlabBelowTop };

// Stars that hold each free link once.
inline std::vector<Star> cover_with_stars(const Geometry& geometry, Cover cover) {
  const bool slab = cover != Cover::kPeriodic;
  std::vector<unsigned> arms(geometry.sites());
  std::vector<uint64_t> keys(geometry.sites());
  for (int site = 0; site < geometry.sites(); ++site) {
    const auto x = geometry.coordinates(site);
    keys[site] = morton_key(x);
    for (int axis = 0; axis < kAxes; ++axis) {
      if (slab && (x[0] == geometry.slices - 1 || (x[0] == 0 && axis > 0))) continue;
      // A link belongs to its even end. Across an odd extent both ends may be alike, which does no harm.
      if (std::accumulate(x.begin(), x.end(), 0) % 2 == 0) {
        arms[site] |= 1u << forwards(axis);
      } else {
        arms[geometry.neighbour(site, forwards(axis))] |= 1u << backwards(axis);
      }
    }
  }
  std::vector<Star> stars;
  const int end = geometry.sites() - (cover == Cover::kSlabBelowTop) * geometry.slice_sites();
  for (int site = 0; site < end; ++site) {
    if (arms[site]) stars.push_back({site, arms[site]});
  }
  std::sort(stars.begin(), stars.end(), [&](Star a, Star b) { return keys[a.site] < keys[b.site]; });
  return stars;
}

// A star on the last slice of a slab, and the directions of the top links that move with it.
struct TopStar {
  Star star;
  unsigned carried;
};

// Carries each top link once. Across an odd extent a link may touch no star, and gets one without arms.
inline std::vector<TopStar> cover_top(const Geometry& geometry) {
  const int first = geometry.sites() - geometry.slice_sites();
  std::vector<TopStar> all(geometry.slice_sites()), needed;
  for (Star star : cover_with_stars(geometry, Cover::kSlab)) {
    if (star.site >= first) all[star.site - first].star = star;
  }
  for (int site = first; site < geometry.sites(); ++site) {
    all[site - first].star.site = site;
    for (int axis = 1; axis < kAxes; ++axis) {
      TopStar& ahead = all[geometry.neighbour(site, forwards(axis)) - first];
      if (ahead.star.arms) {
        ahead.carried |= 1u << backwards(axis);
      } else {
        all[site - first].carried |= 1u << forwards(axis);
      }
    }
  }
  std::copy_if(all.begin(), all.end(), std::back_inserter(needed), [](TopStar top) { return top.carried; });
  return needed;
}

}  // namespace glueball
