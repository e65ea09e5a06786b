// Gauge alignment of one time slice with another.
#pragma once

#include "field.hpp"
#include "geometry.hpp"
#include "subgroup.hpp"
#include "unitary.hpp"

namespace glueball {

// Gauge-transforms `slice`, site by site, to raise the sum of Re tr(slice reference^dagger) over its
// spatial links. There is one sweep for each of the boosts (see Relaxation).
template <class Real, int N>
void align(const Geometry& geometry, Field<Real, N>& slice, const Field<Real, N>& reference,
           const double* boosts, size_t sweeps) {
  using Link = Matrix<Real, N>;
  for (size_t sweep = 0; sweep < sweeps; ++sweep) {
    Relaxation<Real> rule{Real(boosts[sweep])};
    for (int site = 0; site < geometry.sites(); ++site) {
      Link pull{}, rotation = Link::identity(), old;
      for (int axis = 1; axis < kAxes; ++axis) {
        const int out = geometry.link(site, forwards(axis)), in = geometry.link(site, backwards(axis));
        product<kPlain, kDagger, true>(pull, slice[out], reference[out]);
        product<kDagger, kPlain, true>(pull, slice[in], reference[in]);
      }
      update_links<1>(&rotation, &pull, rule);
      for (int axis = 1; axis < kAxes; ++axis) {
        Link &out = slice[geometry.link(site, forwards(axis))],
             &in = slice[geometry.link(site, backwards(axis))];
        assign<kPlain>(old, out);
        product<kPlain, kPlain>(out, rotation, old);
        assign<kPlain>(old, in);
        product<kPlain, kDagger>(in, old, rotation);
      }
    }
  }
  for (size_t link = 0; link < slice.size(); ++link) reunitarise(slice[link]);
}

}  // namespace glueball
