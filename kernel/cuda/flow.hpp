// The Wilson flow, by the rule of ../flow.hpp. The generators X / i are an array [replica, real, axis, site].
#pragma once

#include "../algebra/hermitian.hpp"
#include "lattice.hpp"

namespace glueball {

using Generator = Hermitian<Real, N>;

GLUEBALL_INLINE Real& generator_part(Real* generators, const Thread& me, int items, int part) {
  return generators[(size_t(me.replica) * Generator::kReals + part) * items + me.item];
}

GLUEBALL_KERNEL flow_force(int replicas, int items, Chunk* field, const int* neighbours, double xi,
                           double keep, double take, Real* generators) {
  const Thread me(replicas, items);
  if (me.idle) return;
  const Sites sites{neighbours, items / kAxes};
  const Links links(field, sites.count, me.replica);
  const int site = me.item % sites.count, axis = me.item / sites.count;
  Link sum{};
  GLUEBALL_KEEP_LOOP
  for (int side = 0; side < kDirections; ++side) {
    if (axis_of(side) != axis)
      add(sum, Real(axis_of(side) ? 1 : xi * xi), staple(sites, links, site, axis, side));
  }
  Generator force;
  twice_imaginary_part(force, times<kPlain, kDagger>(links.at(site, axis), sum));
  force.remove_trace();
  GLUEBALL_UNROLL
  for (int k = 0; k < Generator::kReals; ++k) {
    Real& part = generator_part(generators, me, items, k);
    part = Real(keep) * part - Real(take / 2) * force.reals()[k];
  }
}

GLUEBALL_KERNEL flow_move(int replicas, int items, Chunk* field, Real* generators) {
  const Thread me(replicas, items);
  if (me.idle) return;
  const int count = items / kAxes, site = me.item % count, axis = me.item / count;
  const Links links(field, count, me.replica);
  Generator generator;
  GLUEBALL_UNROLL
  for (int k = 0; k < Generator::kReals; ++k) generator.reals()[k] = generator_part(generators, me, items, k);
  Link rotation, moved;
  exponential(rotation, generator);
  unitary_product<kPlain, kPlain>(moved, rotation, links.at(site, axis));
  links.store(site, axis, moved);
}

GLUEBALL_INLINE Generator strength(const Sites& sites, const Links& links, int site, int axis,
                                   int later_axis) {
  Link clover{};
  GLUEBALL_KEEP_LOOP
  for (int leaf = 0, i = forwards(axis), j = forwards(later_axis); leaf < 4; ++leaf) {
    const Link one = times(step(sites, links, site, i), step(sites, links, sites.neighbour(site, i), j));
    const Link other = times(step(sites, links, site, j), step(sites, links, sites.neighbour(site, j), i));
    product<kPlain, kDagger, true>(clover, one, other);
    const int next = i ^ 1;
    i = j, j = next;
  }
  scale(clover, Real(0.125));
  Generator out;
  twice_imaginary_part(out, clover);
  out.remove_trace();
  return out;
}

// `sums` is [replica, magnetic or electric or charge, item]. A thread takes one pair of dual planes at a
// site.
GLUEBALL_KERNEL clover(int replicas, int items, Chunk* field, const int* neighbours, double* sums) {
  const Thread me(replicas, items);
  if (me.idle) return;
  const Sites sites{neighbours, items / 3};
  const Links links(field, sites.count, me.replica);
  const int site = me.item % sites.count, axis = 1 + me.item / sites.count;
  const Generator electric = strength(sites, links, site, 0, axis);
  const Generator magnetic = strength(sites, links, site, axis == 1 ? 2 : 1, axis == 3 ? 2 : 3);
  double* own = sums + size_t(me.replica) * 3 * items + me.item;
  own[0] = trace_of_product(magnetic, magnetic);
  own[items] = trace_of_product(electric, electric);
  own[size_t(2) * items] = (axis == 2 ? -1 : 1) * trace_of_product(electric, magnetic) / (4 * kPi * kPi);
}

}  // namespace glueball
