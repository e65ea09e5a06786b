// APE smearing of the spatial links of a time slice.
#pragma once

#include "directions.hpp"
#include "unitary.hpp"

namespace glueball {

constexpr int kProjectionRounds = 3;

// A Newton-Schulz round turns the sign of a singular value whose square exceeds 3. For N > 3 the norm of
// `sum` does not rule that out, but that of `square`, sum^dagger sum, does. A smooth field's is near sqrt(N).
template <class Real, int N>
void shrink_if_lopsided(Matrix<Real, N>& sum, Matrix<Real, N>& square) {
  constexpr Real kLargestNorm = 2.8;
  const auto factor = kLargestNorm / max(sqrt(overlap(square, square)), splat<Vec<Real>>(kLargestNorm));
  const auto root = sqrt(factor);
  for (int i = 0; i < sum.kReals; ++i) sum.reals()[i] *= root, square.reals()[i] *= factor;
}

// Newton-Schulz rounds towards the nearest unitary matrix, each followed by a phase that turns the
// determinant towards 1. Unlike Gram-Schmidt, every round commutes with gauge transformations, the dagger and
// conjugation, so the symmetries are exact however far it has converged. `sum` is overwritten.
template <class Real, int N>
GLUEBALL_OUT_OF_LINE void project_covariantly(Matrix<Real, N>& out, Matrix<Real, N>& sum) {
  using V = Vec<Real>;
  const V scale = 1 / sqrt(max(overlap(sum, sum) * Real(1.0 / N), splat<V>(1e-30)));
  for (int i = 0; i < sum.kReals; ++i) sum.reals()[i] *= scale;
  if constexpr (N == 2) {
    assign<kPlain>(out, sum);  // A quaternion of norm 1 is in SU(2).
  } else {
    Matrix<Real, N> correction, closer;
    for (int round = 1; round <= kProjectionRounds; ++round) {
      product<kDagger, kPlain>(correction, sum, sum);
      if constexpr (N > 3) {
        if (round == 1) shrink_if_lopsided(sum, correction);
      }
      for (int i = 0; i < sum.kReals; ++i) correction.reals()[i] *= Real(-0.5);
      for (int i = 0; i < N; ++i) correction.entry[i][i].re += Real(1.5);
      product<kPlain, kPlain>(closer, sum, correction);
      const V angle = determinant(closer).im * Real(1.0 / N);
      const Complex<V> phase{1 - angle * angle * Real(0.5), -angle};
      Matrix<Real, N>& next = round < kProjectionRounds ? sum : out;
      for (int i = 0; i < N; ++i) {
        for (int j = 0; j < N; ++j) next.entry[i][j] = closer.entry[i][j] * phase;
      }
    }
  }
}

// out = the projection of (1 - alpha) link + alpha/4 (its four spatial staples).
template <class Sites, class Links, class Real, int N>
GLUEBALL_OUT_OF_LINE void smear_link(const Sites& geometry, Matrix<Real, N>& out, const Links& in, int site,
                                     int axis, double alpha) {
  const Real own_weight = 4 * (1 - alpha) / alpha;
  Matrix<Real, N> sum, corner;
  const int along = forwards(axis), link = geometry.link(site, along);
  const int tip = geometry.neighbour(site, along);
  for (int i = 0; i < sum.kReals; ++i) sum.reals()[i] = own_weight * in[link].reals()[i];
  for (int other = 1; other < kAxes; ++other) {
    if (other == axis) continue;
    const int up = forwards(other), down = backwards(other);
    product<kPlain, kPlain>(corner, in[geometry.link(site, up)],
                            in[geometry.link(geometry.neighbour(site, up), along)]);
    product<kPlain, kDagger, true>(sum, corner, in[geometry.link(tip, up)]);
    product<kDagger, kPlain>(corner, in[geometry.link(site, down)],
                             in[geometry.link(geometry.neighbour(site, down), along)]);
    product<kPlain, kPlain, true>(sum, corner, in[geometry.link(tip, down)]);
  }
  project_covariantly(out, sum);
}

}  // namespace glueball
