// The order of a sweep. Links are updated a star at a time: up to eight arms that meet at one site.
// Two arms share the far corner of their plaquette, so a full star takes 9 matrix products a link, not 12,
// and loads 7 links for each, not 19.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>

#include "geometry.hpp"

namespace glueball {

struct Star {
  int site;
  unsigned arms;  // A bit for each direction whose link this star updates.

  bool updates(int direction) const { return arms >> direction & 1; }
};

// Interleaves the bits of the coordinates: sites that are close in this order are close on the lattice.
inline uint64_t morton_key(const std::array<int, kAxes>& x) {
  uint64_t key = 0;
  for (int bit = 15; bit >= 0; --bit) {
    for (int axis = 0; axis < kAxes; ++axis) key = key << 1 | (x[axis] >> bit & 1);
  }
  return key;
}

// Stars that hold each free link once. On a slab, the spatial links of the first and last slice are fixed,
// and no link leaves the last slice.
inline std::vector<Star> cover_with_stars(const Geometry& geometry, bool slab) {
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
  for (int site = 0; site < geometry.sites(); ++site) {
    if (arms[site]) stars.push_back({site, arms[site]});
  }
  std::sort(stars.begin(), stars.end(), [&](Star a, Star b) { return keys[a.site] < keys[b.site]; });
  return stars;
}

}  // namespace glueball
