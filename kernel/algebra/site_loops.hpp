// The loops of the action that start at one site.
#pragma once

#include "directions.hpp"
#include "matrix.hpp"

namespace glueball {

constexpr int kLoopKinds = 4;  // In the order of Weights.

// Adds Re tr(loop) to the sum of its kind.
template <class Real, int N, class Sites, class Links>
GLUEBALL_INLINE void add_site_loops(Vec<Real> (&sums)[kLoopKinds], const Sites& sites, const Links& links,
                                    int site, bool rectangles) {
  // Of the way that makes these steps forwards. The last is left out if it is negative.
  const auto way = [&](Matrix<Real, N>& out, int first, int second, int third) GLUEBALL_INLINE_LAMBDA {
    const int next = sites.neighbour(site, first);
    product<kPlain, kPlain>(out, links[sites.link(site, first)], links[sites.link(next, second)]);
    if (third < 0) return;
    const Matrix<Real, N> corner = out;
    product<kPlain, kPlain>(out, corner, links[sites.link(sites.neighbour(next, second), third)]);
  };
  GLUEBALL_KEEP_LOOP
  for (int i = forwards(1); i < kDirections; i += 2) {
    GLUEBALL_KEEP_LOOP
    for (int j = forwards(0); j < kDirections; j += 2) {
      const bool temporal = j == forwards(0);
      Matrix<Real, N> one, other;
      if (j < i) {
        way(one, i, j, -1), way(other, j, i, -1);
        const Vec<Real> trace = overlap(one, other);
        sums[0] += temporal ? Vec<Real>{} : trace, sums[1] += temporal ? trace : Vec<Real>{};
      }
      if (rectangles && j != i) {
        way(one, i, i, j), way(other, j, i, i);
        const Vec<Real> trace = overlap(one, other);
        sums[2] += temporal ? Vec<Real>{} : trace, sums[3] += temporal ? trace : Vec<Real>{};
      }
    }
  }
}

}  // namespace glueball
