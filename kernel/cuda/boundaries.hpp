// The pull on the boundaries of a slab, and the work of moving its top (see ../boundary.hpp).
// A thread takes one spatial link of a boundary. Every slice numbers its sites in the same order.
#pragma once

#include "lattice.hpp"

namespace glueball {

// `own(site)` gives the boundary's link along `axis`.
template <class Own>
GLUEBALL_INLINE Link pull(const Sites& sites, const Links& links, int site, int axis, int inwards,
                          const Real* weights, Own own) {
  const Link plain = staple(sites, links, site, axis, inwards);
  Link sum = plain;
  if (weights[3] == 0) return sum;
  const int ahead = sites.neighbour(site, forwards(axis)), behind = sites.neighbour(site, backwards(axis));
  const Real rectangle = weights[3] / weights[1];
  add(sum, rectangle,
      times(plain, times<kPlain, kDagger>(staple(sites, links, ahead, axis, inwards), own(ahead))));
  add(sum, rectangle, times(times<kDagger>(own(behind), staple(sites, links, behind, axis, inwards)), plain));
  return sum;
}

// `totals` has two slices, for the bottom and the top.
GLUEBALL_KERNEL add_pulls(int replicas, int items, Number* field, const int* neighbours, int count,
                          const Real* weights, Number* totals) {
  const Thread me(replicas, items);
  if (me.idle) return;
  const int slice = items / 6, place = me.item % (2 * slice), axis = 1 + me.item / (2 * slice);
  const bool top = place >= slice;
  const Links links(field, count, me.replica), sums(totals, 2 * slice, me.replica);
  Link sum = pull({neighbours, count}, links, top ? count - 2 * slice + place : place, axis,
                  top ? backwards(0) : forwards(0), weights, [&](int site) { return links.at(site, axis); });
  add(sum, Real(1), sums.at(place, axis));
  sums.store(place * kAxes + axis, sum);
}

// Makes the first or the second `half` of the clock's step, out of `steps` that end on the slice `target`.
GLUEBALL_KERNEL move_top(int replicas, int items, Number* field, const int* neighbours, int count,
                         const Real* weights, Number* target, Number* change, const Clock* clock, int steps,
                         int half, double* gains) {
  const Thread me(replicas, items);
  if (me.idle) return;
  const int slice = items / 3, first = count - slice, site = first + me.item % slice,
            axis = 1 + me.item / slice;
  const Links links(field, count, me.replica), ends(target, slice, me.replica),
      slopes(change, slice, me.replica);
  const double length = 0.5 / steps, remaining = length * (2 * (steps - int(clock->step)) - 1 - half);
  const auto on_line = [&](int where, double left) {
    Link link = ends.at(where - first, axis);
    add(link, Real(-left), slopes.at(where - first, axis));
    return link;
  };
  const Link found = pull({neighbours, count}, links, site, axis, backwards(0), weights,
                          [&](int where) { return on_line(where, remaining + length / 2); });
  gains[size_t(me.replica) * items + me.item] +=
      length * weights[1] * overlap(slopes.at(site - first, axis), found);
  links.store(site * kAxes + axis, on_line(site, remaining));
}

}  // namespace glueball
