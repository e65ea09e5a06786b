// A lattice cut into equal blocks, which take consecutive lanes of a vector. A vector of whole large
// lattices outgrows the cache; one of blocks does not. What lies beyond a block's edge is in another lane.
#pragma once

#include <cstddef>

#include "geometry.hpp"

namespace glueball {

// A link of the block that lies `offset` away. Each axis adds -1, 0 or 1 times its power of 3 to that.
struct Address {
  int link, offset;
};

// The same for a site.
struct Place {
  int site, offset;
};

class Blocks {
 public:
  static constexpr int kFurthestOffset = 13;

  // The number of blocks along each spatial axis must leave at least 2 sites to each. Then the lanes can
  // update the same star at once. With rectangles they need 3.
  Blocks(int slices, int size, std::array<int, 3> cuts)
      : block(slices, {size / cuts[0], size / cuts[1], size / cuts[2]}), size_(size), cuts_(cuts) {}

  const Geometry block;

  int count() const { return cuts_[0] * cuts_[1] * cuts_[2]; }

  // The link that joins a site to that neighbour.
  Address link(int site, int direction) const {
    return {block.link(site, direction), is_backwards(direction) ? crossing(site, direction) : 0};
  }

  Place neighbour(int site, int direction) const {
    return {block.neighbour(site, direction), crossing(site, direction)};
  }

  // The link in that direction from the site one step away.
  Address link_after(int site, int step, int direction) const {
    const Address next = link(block.neighbour(site, step), direction);
    return {next.link, next.offset + crossing(site, step)};
  }

  // The lane of the block that lies `offset` away from this lane's.
  int lane_at(int lane, int offset) const;

  // Their sum is the number of a site in the whole lattice.
  size_t site_from_corner(int site) const { return number(block.coordinates(site)); }
  size_t corner(int lane) const;

 private:
  size_t number(const std::array<int, kAxes>& x) const {
    return ((size_t(x[0]) * size_ + x[1]) * size_ + x[2]) * size_ + x[3];
  }

  int crossing(int site, int direction) const;

  int size_;
  std::array<int, 3> cuts_;
};

std::vector<std::array<Place, kDirections>> neighbours_of(const Blocks& blocks);

}  // namespace glueball
