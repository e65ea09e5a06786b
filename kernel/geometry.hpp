// Sites and links of a periodic lattice, in NumPy's order (t, x, y, z, axis).
#pragma once

#include <array>
#include <vector>

#include "algebra/directions.hpp"

namespace glueball {

class Geometry {
 public:
  // Neighbours lie `span` sites apart, which is more than 1 for blocked links.
  Geometry(int slices, std::array<int, 3> space, int span = 1);

  const int slices;
  const std::array<int, kAxes> extents;

  int slice_sites() const { return extents[1] * extents[2] * extents[3]; }
  int sites() const { return slices * slice_sites(); }
  int links() const { return sites() * kAxes; }

  std::array<int, kAxes> coordinates(int site) const {
    return {site / slice_sites(), site / (extents[2] * extents[3]) % extents[1],
            site / extents[3] % extents[2], site % extents[3]};
  }

  int neighbour(int site, int direction) const { return neighbours_[site][direction]; }

  // The link that joins a site to that neighbour. A step backwards crosses it daggered.
  int link(int site, int direction) const {
    return (is_backwards(direction) ? neighbour(site, direction) : site) * kAxes + axis_of(direction);
  }

 private:
  std::vector<std::array<int, kDirections>> neighbours_;
};

}  // namespace glueball
