// One launch updates the links along `axis` at the `chosen` sites, no two of which share a loop of the
// action.
#pragma once

#include "../algebra/heat_bath.hpp"
#include "../algebra/link_update.hpp"
#include "philox.hpp"

namespace glueball {

struct HeatBath : Rule {
  Philox random;

  GLUEBALL_INLINE Quaternion<Real> operator()(const Quaternion<Real>& q) {
    Real uniform[kUniformsPerDraw];
    random.fill(uniform);
    Draw<Real> draw;
    draw.set_lengths(uniform);
    draw.set_direction(uniform);
    return heat_bath_trial(q, draw, Real(1));
  }
};

// The link's terms in -S are Re tr(link sum^dagger). `weights` are in the order of Weights.
GLUEBALL_INLINE Link plaquette_staples(const Sites& sites, const Links& links, int site, int axis,
                                       const Real* weights) {
  Link sum{};
  const int tip = sites.neighbour(site, forwards(axis));
  GLUEBALL_KEEP_LOOP
  for (int n = 1; n < kAxes; ++n) {
    const int side = (axis + n) % kAxes;
    const int above = sites.neighbour(site, forwards(side)), below = sites.neighbour(site, backwards(side));
    const Real weight = weights[axis == 0 || side == 0];
    Link corner = times(links.at(site, side), links.at(above, axis));
    scale(corner, weight);
    product<kPlain, kDagger, true>(sum, corner, links.at(tip, side));
    corner = times<kDagger>(links.at(below, side), links.at(below, axis));
    scale(corner, weight);
    product<kPlain, kPlain, true>(sum, corner, links[sites.link(tip, backwards(side))]);
  }
  return sum;
}

// A rectangle goes on beyond a plaquette: sideways, ahead of the link, or behind it. None is long in time.
GLUEBALL_INLINE void add_rectangles(Link& sum, const Sites& sites, const Links& links, int site, int axis,
                                    const Real* weights) {
  const int along = forwards(axis), back = backwards(axis);
  GLUEBALL_KEEP_LOOP
  for (int n = 0; n < 3 * kDirections; ++n) {
    const int side = n / 3, beyond = n % 3, home = side ^ 1;
    if (axis_of(side) == axis || (beyond == 0 ? axis_of(side) : axis) == 0) continue;
    // Five directions, in three bits each.
    const auto steps = [](int a, int b, int c, int d, int e) {
      return a | b << 3 | c << 6 | d << 9 | e << 12;
    };
    int way = beyond == 0   ? steps(side, side, along, home, home)
              : beyond == 1 ? steps(side, along, along, home, back)
                            : steps(back, side, along, along, home);
    Link carried = step(sites, links, site, way & 7);
    GLUEBALL_KEEP_LOOP
    for (int made = 1, here = site; made < 5; ++made) {
      here = sites.neighbour(here, way & 7), way >>= 3;
      carried = times(carried, step(sites, links, here, way & 7));
    }
    add(sum, weights[2 + (axis == 0 || axis_of(side) == 0)], carried);
  }
}

// The subgroups multiply a link from its start, or else from its end.
template <bool Heat, bool Rectangles>
GLUEBALL_INLINE void update(const Thread& me, Number* field, const Sites& sites, const int* chosen, int axis,
                            bool from_start, const Real* weights, const Clock* clock) {
  if (me.idle) return;
  const Links links(field, sites.count, me.replica);
  const int site = chosen[me.item], own = site * kAxes + axis;
  Link sum = plaquette_staples(sites, links, site, axis, weights);
  if constexpr (Rectangles) add_rectangles(sum, sites, links, site, axis, weights);
  Link link = dagger_if(from_start, links[own]);
  sum = dagger_if(from_start, sum);
  if constexpr (Heat) {
    HeatBath rule{{}, Philox(*clock, me.replica, own)};
    update_links<kDagger>({&link}, &sum, rule);
  } else {
    Overrelaxation rule;
    update_links<kDagger>({&link}, &sum, rule);
  }
  links.store(own, dagger_if(from_start, link));
}

#define GLUEBALL_UPDATE(name, heat, rectangles)                                                       \
  GLUEBALL_KERNEL name(int replicas, int items, Number* field, const int* neighbours, int sites,      \
                       const int* chosen, int axis, int from_start, const Real* weights,              \
                       const Clock* clock) {                                                          \
    update<heat, rectangles>({replicas, items}, field, {neighbours, sites}, chosen, axis, from_start, \
                             weights, clock);                                                         \
  }

GLUEBALL_UPDATE(overrelax, false, false)
GLUEBALL_UPDATE(heat, true, false)
GLUEBALL_UPDATE(overrelax_with_rectangles, false, true)
GLUEBALL_UPDATE(heat_with_rectangles, true, true)

GLUEBALL_KERNEL restore(int replicas, int items, Number* field, int sites, const int* chosen, int axis) {
  const Thread me(replicas, items);
  if (me.idle) return;
  const Links links(field, sites, me.replica);
  const int own = chosen[me.item] * kAxes + axis;
  Link link = links[own];
  reunitarise(link);
  links.store(own, link);
}

}  // namespace glueball
