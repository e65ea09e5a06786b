// How a thread finds its work, and its links. One module is compiled for each group and precision.
#pragma once

#include "../algebra/directions.hpp"
#include "../algebra/unitary.hpp"

// Such a kernel is a plain map: no thread reads what another of the same launch writes.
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

// What a thread loads at once.
struct alignas(16) Chunk {
  static constexpr int kReals = 16 / sizeof(Real);

  Real reals[kReals];
};

constexpr int kChunks = (Link::kReals + Chunk::kReals - 1) / Chunk::kReals;

// The chunks of one link.
struct Place {
  Chunk* first;
  unsigned stride;

  template <int From, int To>
  GLUEBALL_INLINE void load(Link& link) const {
    GLUEBALL_UNROLL
    for (int n = From; n < To; ++n) {
      const Chunk chunk = first[n * stride];
      GLUEBALL_UNROLL
      for (int k = 0, real = n * Chunk::kReals; k < Chunk::kReals; ++k, ++real) {
        if (real < Link::kReals) link.reals()[real] = chunk.reals[k];
      }
    }
  }

  template <int From, int To>
  GLUEBALL_INLINE void store(const Link& link) const {
    GLUEBALL_UNROLL
    for (int n = From; n < To; ++n) {
      Chunk chunk;
      GLUEBALL_UNROLL
      for (int k = 0, real = n * Chunk::kReals; k < Chunk::kReals; ++k, ++real)
        chunk.reals[k] = real < Link::kReals ? link.reals()[real] : 0;
      first[n * stride] = chunk;
    }
  }
};

// One replica of an array [replica, axis, chunk, site], in which neighbouring threads read neighbouring
// chunks. It may hold any matrices.
class Links {
 public:
  GLUEBALL_INLINE Links(Chunk* all, int sites, int replica)
      : first_(all + size_t(replica) * sites * (kAxes * kChunks)), sites_(sites) {}

  GLUEBALL_INLINE Place place(int site, int axis) const {
    return {first_ + (axis * kChunks * sites_ + site), sites_};
  }

  GLUEBALL_INLINE Link at(int site, int axis) const {
    Link out;
    place(site, axis).load<0, kChunks>(out);
    return out;
  }

  GLUEBALL_INLINE Link operator[](unsigned link) const { return at(link / kAxes, link % kAxes); }

  GLUEBALL_INLINE void store(int site, int axis, const Link& value) const {
    place(site, axis).store<0, kChunks>(value);
  }

 private:
  Chunk* first_;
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
template <class Field>
GLUEBALL_INLINE Link step(const Sites& sites, const Field& links, int site, int direction) {
  const bool back = is_backwards(direction);
  return dagger_if(back, links.at(back ? sites.neighbour(site, direction) : site, direction >> 1));
}

// The three other links of a plaquette, from a site to its neighbour along `axis`, by way of `side`.
template <class Field>
GLUEBALL_INLINE Link staple(const Sites& sites, const Field& links, int site, int axis, int side) {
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
