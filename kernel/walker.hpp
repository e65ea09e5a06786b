// Reads links a few steps away from a site, from the lanes of other blocks where need be.
#pragma once

#include "star_reader.hpp"

namespace glueball {

template <class Real, int N>
class Walker : public StarReader<Real, N> {
  using Link = Matrix<Real, N>;

 public:
  explicit Walker(const Blocks& blocks) : StarReader<Real, N>(blocks), neighbours_(neighbours_of(blocks)) {}

  // No place may lie more than one block away along an axis.
  GLUEBALL_INLINE Place step(Place from, int direction) const {
    const Place next = neighbours_[from.site][direction];
    return {next.site, from.offset + next.offset};
  }

  // The link that leaves a place forwards. It may be put into `scratch`.
  GLUEBALL_INLINE const Link& read(const Link* links, Place place, int axis, Link& scratch) const {
    return this->seen(links[place.site * kAxes + axis], place.offset, scratch);
  }

 private:
  std::vector<std::array<Place, kDirections>> neighbours_;
};

}  // namespace glueball
