// Smears whole time slices, and blocks them: two smeared links in a row make one of twice the length.
#pragma once

#include "algebra/smear.hpp"
#include "field.hpp"

namespace glueball {

template <class Real, int N>
void smear(const Geometry& geometry, Field<Real, N>& out, const Field<Real, N>& in, double alpha) {
  for (int site = 0; site < geometry.sites(); ++site) {
    for (int axis = 1; axis < kAxes; ++axis) {
      smear_link(geometry, out[geometry.link(site, forwards(axis))], in, site, axis, alpha);
    }
  }
}

// `coarse` has all the sites of `fine`, or every other one along each axis. The last step of smearing is made
// here, since the latter needs it for only a quarter of the links.
template <class Real, int N>
void block(const Geometry& fine, const Geometry& coarse, Field<Real, N>& out, Field<Real, N>& scratch,
           const Field<Real, N>& in, double alpha) {
  const int stride = fine.extents[1] / coarse.extents[1];
  if (stride == 1) smear(fine, scratch, in, alpha);
  for (int site = 0; site < coarse.sites(); ++site) {
    const auto x = coarse.coordinates(site);
    const int start = stride * ((x[1] * fine.extents[2] + x[2]) * fine.extents[3] + x[3]);
    out[site * kAxes] = Matrix<Real, N>::identity();
    for (int axis = 1; axis < kAxes; ++axis) {
      const int along = forwards(axis), middle = fine.neighbour(start, along);
      auto &first = scratch[fine.link(start, along)], &second = scratch[fine.link(middle, along)];
      if (stride > 1) {
        smear_link(fine, first, in, start, axis, alpha);
        smear_link(fine, second, in, middle, axis, alpha);
      }
      product<kPlain, kPlain>(out[coarse.link(site, along)], first, second);
    }
  }
}

}  // namespace glueball
