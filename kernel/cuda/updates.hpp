// The update of one link.
#pragma once

#include "../algebra/heat_bath.hpp"
#include "../algebra/link_update.hpp"
#include "philox.hpp"
#include "replica.hpp"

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

// Sums the loops through a link. Rectangles that go on ahead of it, or behind it, lack the link that they all
// share there. None is long in time.
template <bool Rectangles>
struct Staples {
  const Replica& replica;
  int site, axis;
  Link sum{}, ahead{}, behind{};

  template <class Field>
  GLUEBALL_INLINE void add_side(const Field& links, int side) {
    const Sites& sites = replica.sites;
    const bool temporal = axis == 0 || side < forwards(1);
    const Real plaquette = replica.weights[temporal];
    if constexpr (Rectangles) {
      const Real rectangle = replica.weights[2 + temporal];
      const auto out = [&](int from) { return step(sites, links, from, side); };
      const int along = forwards(axis), tip = sites.neighbour(site, along), up = sites.neighbour(site, side);
      Link across = links.at(up, axis);
      if (axis) {
        Link way = times(times(out(site), across), links.at(sites.neighbour(up, along), axis));
        add(ahead, rectangle,
            links.of_product(times<kPlain, kDagger>(way, out(sites.neighbour(tip, along)))));
        way = times(out(sites.neighbour(site, along ^ 1)), links.at(sites.neighbour(up, along ^ 1), axis));
        add(behind, rectangle, links.of_product(times<kPlain, kDagger>(times(way, across), out(tip))));
      }
      scale(across, plaquette);
      if (side >= forwards(1)) add(across, rectangle, links.of_product(staple(sites, links, up, axis, side)));
      product<kPlain, kDagger, true>(sum, times(out(site), across), out(tip));
    } else {
      add(sum, plaquette, links.of_product(staple(sites, links, site, axis, side)));
    }
  }

  template <class Field>
  GLUEBALL_INLINE void add_plane(const Field& links, int other) {
    add_side(links, forwards(other));
    add_side(links, backwards(other));
  }

  // The link's terms in -S are Re tr(link total^dagger).
  GLUEBALL_INLINE Link total() {
    const Elements& links = replica.elements;
    const bool near_top = site >= replica.top() - replica.slice;
    if (!Rectangles && !near_top) {
      GLUEBALL_UNROLL
      for (int n = 1; n < kAxes; ++n) add_plane(links, (axis + n) & 3);
      return sum;
    }
    GLUEBALL_KEEP_LOOP
    for (int n = 1; n < kAxes; ++n) {
      const int other = (axis + n) & 3;
      if (near_top && (axis == 0 || other == 0)) {
        add_plane(WithTop{links, replica.top()}, other);
      } else {
        add_plane(links, other);
      }
    }
    if (Rectangles && axis) {
      product<kPlain, kDagger, true>(sum, ahead,
                                     links.at(replica.sites.neighbour(site, forwards(axis)), axis));
      product<kDagger, kPlain, true>(sum, links.at(replica.sites.neighbour(site, backwards(axis)), axis),
                                     behind);
    }
    return sum;
  }
};

// The subgroups multiply the link from its start, or else from its end.
template <bool Rectangles>
GLUEBALL_INLINE void update(const Replica& replica, int site, int axis, bool from_start, bool heats,
                            bool restores, const Clock& clock) {
  const Link sum = dagger_if(from_start, Staples<Rectangles>{replica, site, axis}.total());
  Link link = dagger_if(from_start, replica.elements.at(site, axis));
  if (heats) {
    HeatBath rule{{}, Philox(clock, replica.number, site * kAxes + axis)};
    update_links<kDagger>({&link}, &sum, rule);
  } else {
    Overrelaxation rule;
    update_links<kDagger>({&link}, &sum, rule);
  }
  link = dagger_if(from_start, link);
  // A completed row has the errors of both others, so they would grow with every sweep.
  if constexpr (N == 3) {
    orthonormalise(link);
  } else if (restores) {
    reunitarise(link);
  }
  replica.elements.store(site, axis, link);
}

}  // namespace glueball
