// Smearing, blocking and loops. Each thread keeps its own sums, so that they round alike in every run.
#pragma once

#include "../algebra/site_loops.hpp"
#include "../algebra/smear.hpp"
#include "lattice.hpp"

namespace glueball {

GLUEBALL_KERNEL smear(int replicas, int items, Chunk* in, const int* neighbours, double alpha, Chunk* out) {
  const Thread me(replicas, items);
  if (me.idle) return;
  const Sites sites{neighbours, items / 3};
  const int site = me.item % sites.count, axis = 1 + me.item / sites.count;
  Link link;
  smear_link(sites, link, Links(in, sites.count, me.replica), site, axis, alpha);
  Links(out, sites.count, me.replica).store(site, axis, link);
}

// `starts` has the site of `in` at which each site of `out` lies.
GLUEBALL_KERNEL join_links(int replicas, int items, Chunk* in, const int* neighbours, int count,
                           const int* starts, Chunk* out) {
  const Thread me(replicas, items);
  if (me.idle) return;
  const Sites sites{neighbours, count};
  const Links links(in, count, me.replica);
  const int coarse = items / kAxes, site = me.item % coarse, axis = me.item / coarse, start = starts[site];
  Link link = Link::identity();
  if (axis) link = times(links.at(start, axis), links.at(sites.neighbour(start, forwards(axis)), axis));
  Links(out, coarse, me.replica).store(site, axis, link);
}

// `sums` is [replica, kind, site].
GLUEBALL_KERNEL action_loops(int replicas, int count, Chunk* field, const int* neighbours, int rectangles,
                             double* sums) {
  const Thread me(replicas, count);
  if (me.idle) return;
  Real traces[kLoopKinds] = {};
  add_site_loops<Real, N>(traces, Sites{neighbours, count}, Links(field, count, me.replica), me.item,
                          rectangles);
  GLUEBALL_UNROLL
  for (int kind = 0; kind < kLoopKinds; ++kind)
    sums[(size_t(me.replica) * kLoopKinds + kind) * count + me.item] = traces[kind];
}

// A closed loop, and the sums that its trace enters: each is a stretch of a list.
struct Loop {
  int first_step, end_step, first_term, end_term;
};
struct Term {
  int sum, wave;
};

// Each loop has `strands` threads, which share the sites. `waves` is [wave, site], and `partial` [replica,
// sum, strand].
GLUEBALL_KERNEL loop_sums(int replicas, int items, Chunk* field, const int* neighbours, int count,
                          const Loop* loops, const int* steps, const Term* terms, const Number* waves,
                          int strands, int sums, Complex<double>* partial) {
  const Thread me(replicas, items);
  if (me.idle) return;
  const Sites sites{neighbours, count};
  const Links links(field, count, me.replica);
  const Loop loop = loops[me.item / strands];
  const int strand = me.item % strands;
  GLUEBALL_KEEP_LOOP
  for (int site = strand; site < count; site += strands) {
    Link carried = step(sites, links, site, steps[loop.first_step]);
    GLUEBALL_KEEP_LOOP
    for (int n = loop.first_step + 1, here = sites.neighbour(site, steps[n - 1]); n < loop.end_step - 1;
         ++n) {
      const int direction = steps[n], next = sites.neighbour(here, direction);
      carried = is_backwards(direction) ? times<kPlain, kDagger>(carried, links.at(next, direction >> 1))
                                        : times(carried, links.at(here, direction >> 1));
      here = next;
    }
    const auto trace = complex_overlap(carried, step(sites, links, site, steps[loop.end_step - 1] ^ 1));
    GLUEBALL_KEEP_LOOP
    for (int n = loop.first_term; n < loop.end_term; ++n) {
      const Number phase = waves[size_t(terms[n].wave) * count + site];
      const auto term = trace * Complex<Real>{phase.re, phase.im};
      Complex<double>& sum = partial[(size_t(me.replica) * sums + terms[n].sum) * strands + strand];
      sum.re += term.re, sum.im += term.im;
    }
  }
}

}  // namespace glueball
