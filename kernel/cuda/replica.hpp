// A lattice or a slab, as sweeps see it. Memory limits their speed, so they read only two rows of SU(3).
#pragma once

#include "lattice.hpp"

namespace glueball {

constexpr int kLeadingChunks = N == 3 ? 4 * N / Chunk::kReals : kChunks;

// The compiler drops whatever went into the old row.
GLUEBALL_INLINE Link completed(Link link) {
  if constexpr (N == 3) {
    GLUEBALL_UNROLL
    for (int j = 0; j < N; ++j) {
      const int k = (j + 1) % N, l = (j + 2) % N;
      auto cofactor = link.entry[0][k] * link.entry[1][l];
      multiply_add(cofactor, {-link.entry[0][l].re, -link.entry[0][l].im}, link.entry[1][k]);
      link.entry[N - 1][j] = conj(cofactor);
    }
  }
  return link;
}

// Sites whose links are in shared memory, as [axis, leading chunk, site].
struct Window {
  Chunk* chunks = nullptr;
  unsigned first = 0, count = 0;
};

// Links that lie in the group.
struct Elements {
  Links links;
  Window window;

  GLUEBALL_INLINE bool holds(int site) const { return site - window.first < window.count; }

  GLUEBALL_INLINE Place place(int site, int axis) const {
    const Place held{window.chunks + (axis * kLeadingChunks * window.count + site - window.first),
                     window.count};
    return holds(site) ? held : links.place(site, axis);
  }

  GLUEBALL_INLINE Link at(int site, int axis) const {
    Link out{};
    place(site, axis).load<0, kLeadingChunks>(out);
    return completed(out);
  }

  GLUEBALL_INLINE void store(int site, int axis, const Link& link) const {
    place(site, axis).store<0, kLeadingChunks>(link);
    if (!holds(site)) links.place(site, axis).store<kLeadingChunks, kChunks>(completed(link));
  }

  static GLUEBALL_INLINE Link of_product(const Link& product) { return completed(product); }
};

// The same, and the top of a slab, which leaves the group while it moves.
struct WithTop {
  Elements elements;
  int top;

  GLUEBALL_INLINE Link at(int site, int axis) const {
    Link out{};
    elements.place(site, axis).load<0, kLeadingChunks>(out);
    if (site < top) return completed(out);
    elements.links.place(site, axis).load<kLeadingChunks, kChunks>(out);
    return out;
  }

  static GLUEBALL_INLINE Link of_product(const Link& product) { return product; }
};

struct Replica {
  int number;
  Sites sites;
  Elements elements;
  int slice;            // how many sites the top has: none if the lattice is periodic
  const Real* weights;  // in the order of Weights

  GLUEBALL_INLINE int top() const { return sites.count - slice; }
};

}  // namespace glueball
