// Gauge alignment of one time slice with another.
#pragma once

#include "algebra/link_update.hpp"
#include "field.hpp"
#include "geometry.hpp"
#include "reunitarise.hpp"
#include "smearing.hpp"

namespace glueball {

// The gauge transformation that raises the sum of Re tr(slice reference^dagger) over the spatial links, site
// by site. It is applied to `slice` as it is found. There is one sweep for each boost (see Relaxation).
template <class Real, int N>
Field<Real, N> relax_towards(const Geometry& geometry, Field<Real, N>& slice, const Field<Real, N>& reference,
                             const double* boosts, size_t sweeps) {
  using Link = Matrix<Real, N>;
  Field<Real, N> omega(geometry.sites());
  for (int site = 0; site < geometry.sites(); ++site) omega[site] = Link::identity();
  for (size_t sweep = 0; sweep < sweeps; ++sweep) {
    Relaxation<Real> rule{{}, Real(boosts[sweep])};
    for (int site = 0; site < geometry.sites(); ++site) {
      Link pull{}, rotation = Link::identity(), old;
      for (int axis = 1; axis < kAxes; ++axis) {
        const int out = geometry.link(site, forwards(axis)), in = geometry.link(site, backwards(axis));
        product<kPlain, kDagger, true>(pull, slice[out], reference[out]);
        product<kDagger, kPlain, true>(pull, slice[in], reference[in]);
      }
      update_links<kPlain>({&rotation}, &pull, rule);
      assign<kPlain>(old, omega[site]);
      product<kPlain, kPlain>(omega[site], rotation, old);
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
  for (int site = 0; site < geometry.sites(); ++site) reunitarise(omega[site]);
  return omega;
}

// Gauge-transforms `slice` so that, after `smearing` steps on both, it is near `reference`, which ends up
// smeared. The long waves of the boundary are the ones that a slab is slow to follow. The temporal links are
// transformed at their near end.
template <class Real, int N>
void align(const Geometry& geometry, Field<Real, N>& slice, Field<Real, N>& reference, double alpha,
           int smearing, const double* boosts, size_t sweeps) {
  Field<Real, N> smooth(slice.size()), scratch(slice.size());
  for (size_t link = 0; link < slice.size(); ++link) assign<kPlain>(smooth[link], slice[link]);
  for (int step = 0; step < smearing; ++step) {
    for (Field<Real, N>* field : {&smooth, &reference}) {
      smear(geometry, scratch, *field, alpha);
      std::swap(scratch, *field);
    }
  }
  const Field<Real, N> omega = relax_towards(geometry, smooth, reference, boosts, sweeps);
  Matrix<Real, N> half;
  for (int site = 0; site < geometry.sites(); ++site) {
    for (int axis = 1; axis < kAxes; ++axis) {
      Matrix<Real, N>& link = slice[geometry.link(site, forwards(axis))];
      product<kPlain, kPlain>(half, omega[site], link);
      product<kPlain, kDagger>(link, half, omega[geometry.neighbour(site, forwards(axis))]);
      reunitarise(link);
    }
    Matrix<Real, N>& temporal = slice[geometry.link(site, forwards(0))];
    assign<kPlain>(half, temporal);
    product<kPlain, kPlain>(temporal, omega[site], half);
  }
}

}  // namespace glueball
