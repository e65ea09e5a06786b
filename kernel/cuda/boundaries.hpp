// The pull on the boundaries of a slab, and the work of moving its top (see ../boundary.hpp).
// An item is one spatial link of a boundary. Every slice numbers its sites in the same order.
#pragma once

#include "replica.hpp"

namespace glueball {

// `own(site)` gives the boundary's link along `axis`.
template <bool Rectangles, class Field, class Own>
GLUEBALL_INLINE Link pull(const Replica& slab, const Field& links, int site, int axis, int inwards, Own own) {
  const auto inner = [&](int from) {
    return links.of_product(staple(slab.sites, links, from, axis, inwards));
  };
  const Link plain = inner(site);
  Link sum = plain;
  if constexpr (Rectangles) {
    const int ahead = slab.sites.neighbour(site, forwards(axis));
    const int behind = slab.sites.neighbour(site, backwards(axis));
    const Real rectangle = slab.weights[3] / slab.weights[1];
    add(sum, rectangle, times(plain, times<kPlain, kDagger>(inner(ahead), own(ahead))));
    add(sum, rectangle, times(times<kDagger>(own(behind), inner(behind)), plain));
  }
  return sum;
}

// `totals` has two slices, for the bottom and the top.
template <bool Rectangles>
GLUEBALL_INLINE void add_pull(const Replica& slab, int item, Chunk* totals) {
  const int place = item % (2 * slab.slice), axis = 1 + item / (2 * slab.slice);
  const bool top = place >= slab.slice;
  const WithTop links{slab.elements, slab.top()};
  const Links sums(totals, 2 * slab.slice, slab.number);
  Link sum =
      pull<Rectangles>(slab, links, top ? slab.top() - slab.slice + place : place, axis,
                       top ? backwards(0) : forwards(0), [&](int site) { return links.at(site, axis); });
  add(sum, Real(1), sums.at(place, axis));
  sums.store(place, axis, sum);
}

// The way of the top, which reaches the slice `target` after so many `steps`.
struct Line {
  Chunk *target, *change;
  int steps;
  double* gains;  // as [replica, item]
};

constexpr unsigned kStepsPerAnchor = 16;

// Makes the first or the second `half` of the clock's step.
template <bool Rectangles>
GLUEBALL_INLINE void move_top(const Replica& slab, int item, const Line& line, int half, const Clock& clock) {
  const int top = slab.top(), place = item % slab.slice, axis = 1 + item / slab.slice;
  const Links ends(line.target, slab.slice, slab.number), slopes(line.change, slab.slice, slab.number);
  const double length = 0.5 / line.steps,
               remaining = length * (2 * (line.steps - int(clock.step)) - 1 - half);
  const auto on_line = [&](int where, double left) {
    Link link = ends.at(where, axis);
    add(link, Real(-left), slopes.at(where, axis));
    return link;
  };
  const Link slope = slopes.at(place, axis);
  // Going on from the top saves reading the target, but now and then its rounding must be undone.
  const bool anchors = half && (line.steps - clock.step) % kStepsPerAnchor == 1;
  Link moved = anchors ? ends.at(place, axis) : slab.elements.links.at(top + place, axis);
  add(moved, Real(anchors ? -remaining : length), slope);
  const Link found = pull<Rectangles>(slab, slab.elements, top + place, axis, backwards(0),
                                      [&](int site) { return on_line(site - top, remaining + length / 2); });
  line.gains[size_t(slab.number) * 3 * slab.slice + item] += length * slab.weights[1] * overlap(slope, found);
  slab.elements.links.store(top + place, axis, moved);
}

}  // namespace glueball
