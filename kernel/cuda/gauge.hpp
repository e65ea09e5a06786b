// Gauge transformations of time slices. A transformation is kept in the temporal links of a slice of its own.
#pragma once

#include "../algebra/link_update.hpp"
#include "philox.hpp"

namespace glueball {

GLUEBALL_KERNEL unit_gauge(int replicas, int sites, Chunk* omega) {
  const Thread me(replicas, sites);
  if (!me.idle) Links(omega, sites, me.replica).store(me.item, 0, Link::identity());
}

// Gaussian rows, once orthonormal, have Haar's measure.
GLUEBALL_KERNEL random_gauge(int replicas, int sites, Chunk* omega, const Clock* clock) {
  const Thread me(replicas, sites);
  if (me.idle) return;
  Philox random(*clock, me.replica, me.item);
  Link link;
  GLUEBALL_UNROLL
  for (int n = 0; n < Link::kRows * N; ++n) {
    Real uniform[2];
    random.fill(uniform);
    const Real radius = sqrt(-log(uniform[0])), angle = (uniform[1] - Real(0.5)) * Real(kPi);
    const Real c = cos(angle), s = sin(angle);
    link.entry[n / N][n % N] = {radius * (c * c - s * s), radius * (2 * c * s)};
  }
  reunitarise(link);
  Links(omega, sites, me.replica).store(me.item, 0, link);
}

// Turns `field` towards `reference` at the `chosen` sites, of which no two are neighbours, and notes that in
// `omega`.
GLUEBALL_KERNEL relax_gauge(int replicas, int items, Chunk* field, const int* neighbours, int count,
                            const int* chosen, Chunk* reference, Chunk* omega, const Real* boosts,
                            const Clock* clock) {
  const Thread me(replicas, items);
  if (me.idle) return;
  const Sites sites{neighbours, count};
  const Links links(field, count, me.replica), aims(reference, count, me.replica),
      gauge(omega, count, me.replica);
  const int site = chosen[me.item];
  Link sum{}, rotation = Link::identity();
  GLUEBALL_KEEP_LOOP
  for (int axis = 1; axis < kAxes; ++axis) {
    const int out = sites.link(site, forwards(axis)), in = sites.link(site, backwards(axis));
    product<kPlain, kDagger, true>(sum, links[out], aims[out]);
    product<kDagger, kPlain, true>(sum, links[in], aims[in]);
  }
  Relaxation<Real> rule{{}, boosts[clock->step]};
  update_links<kPlain>({&rotation}, &sum, rule);
  gauge.store(site, 0, times(rotation, gauge.at(site, 0)));
  GLUEBALL_KEEP_LOOP
  for (int axis = 1; axis < kAxes; ++axis) {
    const int behind = sites.neighbour(site, backwards(axis));
    links.store(site, axis, times(rotation, links.at(site, axis)));
    links.store(behind, axis, times<kPlain, kDagger>(links.at(behind, axis), rotation));
  }
}

GLUEBALL_KERNEL restore_gauge(int replicas, int sites, Chunk* omega) {
  const Thread me(replicas, sites);
  if (me.idle) return;
  const Links gauge(omega, sites, me.replica);
  Link link = gauge.at(me.item, 0);
  reunitarise(link);
  gauge.store(me.item, 0, link);
}

// A temporal link changes only at its near end.
GLUEBALL_KERNEL apply_gauge(int replicas, int items, Chunk* field, const int* neighbours, Chunk* omega) {
  const Thread me(replicas, items);
  if (me.idle) return;
  const Sites sites{neighbours, items / kAxes};
  const Links links(field, sites.count, me.replica), gauge(omega, sites.count, me.replica);
  const int site = me.item % sites.count, axis = me.item / sites.count;
  Link link = times(gauge.at(site, 0), links.at(site, axis));
  if (axis) {
    link = times<kPlain, kDagger>(link, gauge.at(sites.neighbour(site, forwards(axis)), 0));
    reunitarise(link);
  }
  links.store(site, axis, link);
}

}  // namespace glueball
