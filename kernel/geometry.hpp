// Sites and links of a lattice of time slices of L^3 sites, in NumPy's order (t, x, y, z, axis).
#pragma once

#include <array>
#include <vector>

namespace glueball {

constexpr int kAxes = 4;  // Axis 0 is time.

// A direction is 2 * axis for a step forwards and 2 * axis + 1 for a step backwards.
constexpr int kDirections = 2 * kAxes;
constexpr int forwards(int axis) { return 2 * axis; }
constexpr int backwards(int axis) { return 2 * axis + 1; }
constexpr int axis_of(int direction) { return direction / 2; }
constexpr bool is_backwards(int direction) { return direction % 2; }

class Geometry {
 public:
  Geometry(int slices, int size) : slices(slices), size(size), neighbours_(sites()) {
    const int extent[kAxes] = {slices, size, size, size};
    const int stride[kAxes] = {slice_sites(), size * size, size, 1};
    for (int site = 0; site < sites(); ++site) {
      const auto x = coordinates(site);
      for (int axis = 0; axis < kAxes; ++axis) {
        const int wrap = extent[axis] * stride[axis];
        neighbours_[site][forwards(axis)] = site + stride[axis] - (x[axis] == extent[axis] - 1 ? wrap : 0);
        neighbours_[site][backwards(axis)] = site - stride[axis] + (x[axis] == 0 ? wrap : 0);
      }
    }
  }

  const int slices, size;

  int slice_sites() const { return size * size * size; }
  int sites() const { return slices * slice_sites(); }
  int links() const { return sites() * kAxes; }

  std::array<int, kAxes> coordinates(int site) const {
    return {site / slice_sites(), site / (size * size) % size, site / size % size, site % size};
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
