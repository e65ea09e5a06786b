// How a thread finds its work, and its links. One module is compiled for each group and precision.
#pragma once

#include "../algebra/directions.hpp"
#include "../algebra/unitary.hpp"

// Every kernel is a plain map: no thread reads what another of the same launch writes.
#define GLUEBALL_KERNEL extern "C" __global__ __launch_bounds__(GLUEBALL_BLOCK) void

namespace glueball {

using Real = GLUEBALL_REAL;
constexpr int N = GLUEBALL_COLOURS;
using Link = Matrix<Real, N>;

// Each replica has `items` threads.
struct Thread {
  int replica, item;
  bool idle;

  GLUEBALL_INLINE Thread(int replicas, int items) {
    const unsigned number = blockIdx.x * GLUEBALL_BLOCK + threadIdx.x;
    replica = number / items, item = number % items, idle = replica >= replicas;
  }
};

// Python numbers the sites, and lists their neighbours as [direction, site].
struct Sites {
  const int* neighbours;
  int count;

  GLUEBALL_INLINE int neighbour(int site, int direction) const {
    return neighbours[direction * count + site];
  }

  GLUEBALL_INLINE int link(int site, int direction) const {
    return (is_backwards(direction) ? neighbour(site, direction) : site) * kAxes + axis_of(direction);
  }
};

struct alignas(2 * sizeof(Real)) Number {
  Real re, im;
};

// One replica of an array [replica, axis, entry, site], in which neighbouring threads read neighbouring
// numbers.
class Links {
 public:
  GLUEBALL_INLINE Links(Number* all, int sites, int replica)
      : first_(all + size_t(replica) * sites * (kAxes * kEntries)), sites_(sites) {}

  GLUEBALL_INLINE Link operator[](int link) const {
    Link out;
    each(link, [&](Number stored, int i, int j) { out.entry[i][j] = {stored.re, stored.im}; });
    return out;
  }

  GLUEBALL_INLINE Link at(int site, int axis) const { return (*this)[site * kAxes + axis]; }

  GLUEBALL_INLINE void store(int link, const Link& value) const {
    each(link, [&](Number& stored, int i, int j) { stored = {value.entry[i][j].re, value.entry[i][j].im}; });
  }

 private:
  static constexpr int kEntries = Link::kRows * N;

  template <class Visit>
  GLUEBALL_INLINE void each(unsigned link, Visit visit) const {
    Number* start = first_ + size_t(link % kAxes * kEntries) * sites_ + link / kAxes;
    GLUEBALL_UNROLL
    for (int n = 0; n < kEntries; ++n) visit(start[size_t(n) * sites_], n / N, n % N);
  }

  Number* first_;
  unsigned sites_;
};

template <bool DaggerA = kPlain, bool DaggerB = kPlain>
GLUEBALL_INLINE Link times(const Link& a, const Link& b) {
  Link out;
  product<DaggerA, DaggerB>(out, a, b);
  return out;
}

GLUEBALL_INLINE Link dagger_if(bool wanted, const Link& link) {
  Link out = link;
  if (wanted) assign<kDagger>(out, link);
  return out;
}

// The matrix that carries one step from a site.
GLUEBALL_INLINE Link step(const Sites& sites, const Links& links, int site, int direction) {
  return dagger_if(is_backwards(direction), links[sites.link(site, direction)]);
}

// The three other links of a plaquette, from a site to its neighbour along `axis`, by way of `side`.
GLUEBALL_INLINE Link staple(const Sites& sites, const Links& links, int site, int axis, int side) {
  const Link corner = times(step(sites, links, site, side), links.at(sites.neighbour(site, side), axis));
  return times<kPlain, kDagger>(corner, step(sites, links, sites.neighbour(site, forwards(axis)), side));
}

// In double precision, whatever the precision of the link.
GLUEBALL_INLINE void reunitarise(Link& link) {
  Matrix<double, N> wide;
  GLUEBALL_UNROLL
  for (int i = 0; i < Link::kReals; ++i) wide.reals()[i] = link.reals()[i];
  orthonormalise(wide);
  GLUEBALL_UNROLL
  for (int i = 0; i < Link::kReals; ++i) link.reals()[i] = wide.reals()[i];
}

// A replayed graph has the arguments that it was recorded with, so what changes between replays is here.
struct Clock {
  unsigned key[2], step;
};

GLUEBALL_KERNEL tick(int replicas, int items, Clock* clock) {
  if (!Thread(replicas, items).idle) ++clock->step;
}

}  // namespace glueball
