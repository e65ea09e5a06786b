// Hermitian matrices, which hold the flow's generators and field strengths, and their exponentials.
#pragma once

#include "matrix.hpp"

namespace glueball {

template <class Real, int N>
struct Hermitian {
  using V = Vec<Real>;
  static constexpr int kReals = N * N;

  // The diagonal, with the real parts of the upper triangle above it and their imaginary parts below it.
  V packed[N][N];

  V* reals() { return &packed[0][0]; }
  const V* reals() const { return &packed[0][0]; }

  // Off the diagonal only.
  GLUEBALL_INLINE Complex<V> at(int i, int j) const {
    return i < j ? Complex<V>{packed[i][j], packed[j][i]} : Complex<V>{packed[j][i], -packed[i][j]};
  }

  GLUEBALL_INLINE void remove_trace() {
    V trace = packed[0][0];
    for (int i = 1; i < N; ++i) trace += packed[i][i];
    for (int i = 0; i < N; ++i) packed[i][i] -= trace * Real(1.0 / N);
  }
};

template <int N, class Visit>
GLUEBALL_INLINE void each_entry(Visit visit) {
  GLUEBALL_UNROLL
  for (int i = 0; i < N; ++i) {
    GLUEBALL_UNROLL
    for (int j = 0; j < N; ++j) visit(i, j);
  }
}

// out = (m - m^dagger) / i.
template <class Real, int N>
GLUEBALL_INLINE void twice_imaginary_part(Hermitian<Real, N>& out, const Matrix<Real, N>& m) {
  each_entry<N>([&](int i, int j) GLUEBALL_INLINE_LAMBDA {
    const auto z = m.template at<kPlain>(i, j), mirrored = m.template at<kPlain>(j, i);
    out.packed[i][j] = i <= j ? z.im + mirrored.im : z.re - mirrored.re;
  });
}

template <class Real, int N>
GLUEBALL_INLINE Vec<Real> trace_of_product(const Hermitian<Real, N>& a, const Hermitian<Real, N>& b) {
  Vec<Real> sums[2] = {};
  each_entry<N>([&](int i, int j)
                    GLUEBALL_INLINE_LAMBDA { sums[i != j] += a.packed[i][j] * b.packed[i][j]; });
  return sums[0] + 2 * sums[1];
}

// The factors must commute, so that their product is Hermitian. `out` must be neither factor.
template <class Real, int N>
GLUEBALL_INLINE void commuting_product(Hermitian<Real, N>& out, const Hermitian<Real, N>& a,
                                       const Hermitian<Real, N>& b) {
  using V = Vec<Real>;
  each_entry<N>([&](int i, int j) GLUEBALL_INLINE_LAMBDA {
    if (i > j) return;
    Complex<V> sum{a.packed[i][i] * b.packed[i][j], V{}};
    if (i < j) {
      sum.re += a.packed[i][j] * b.packed[j][j];
      sum.im = a.packed[i][i] * b.packed[j][i] + a.packed[j][i] * b.packed[j][j];
    }
    GLUEBALL_UNROLL
    for (int k = 0; k < N; ++k) {
      if (k != i && k != j) multiply_add(sum, a.at(i, k), b.at(k, j));
    }
    out.packed[i][j] = sum.re;
    if (i < j) out.packed[j][i] = sum.im;
  });
}

// out = exp(i h) for a traceless h, to single precision if no eigenvalue exceeds 0.7 in size.
// By the Cayley-Hamilton theorem, each term of the Taylor series is a sum of the powers of h below N.
template <class Real, int N>
GLUEBALL_INLINE void exponential(Matrix<Real, N>& out, const Hermitian<Real, N>& h) {
  static_assert(N <= 4 && sizeof(Real) == 4);
  using V = Vec<Real>;
  constexpr int kTerms = 8;

  Hermitian<Real, N> higher[2];
  const auto power = [&](int k) GLUEBALL_INLINE_LAMBDA -> const auto& { return k == 1 ? h : higher[k - 2]; };
  GLUEBALL_UNROLL
  for (int k = 2; k < N; ++k) commuting_product(higher[k - 2], power(k - 1), h);

  // h^N = sum of reduction[k] h^k, by Newton's identities.
  V reduction[N - 1];
  const V half_square = reduction[N - 2] = trace_of_product(h, h) * Real(0.5);
  if constexpr (N >= 3) reduction[N - 3] = trace_of_product(power(2), h) * Real(1.0 / 3);
  if constexpr (N >= 4) {
    reduction[0] = trace_of_product(power(2), power(2)) * Real(0.25) - half_square * half_square * Real(0.5);
  }

  // Horner's rule, from the last term down, with the factors i^n / n! as constants.
  double factorial = 1;
  GLUEBALL_UNROLL
  for (int n = 2; n <= kTerms; ++n) factorial *= n;
  Complex<V> weight[N];
  GLUEBALL_UNROLL
  for (int n = kTerms; n >= 0; factorial /= n ? n : 1, --n) {
    const V term = splat<V>((n % 4 < 2 ? 1 : -1) / factorial);
    Complex<V> lowest = n % 2 ? Complex<V>{V{}, term} : Complex<V>{term, V{}};
    if (n > kTerms - N) {
      weight[n - (kTerms - N + 1)] = lowest;
      continue;
    }
    const Complex<V> highest = weight[N - 1];
    weight[N - 1] = weight[N - 2];
    GLUEBALL_UNROLL
    for (int k = N - 2; k >= 0; --k) {
      const Complex<V> below = k ? weight[k - 1] : lowest;
      weight[k] = {below.re + highest.re * reduction[k], below.im + highest.im * reduction[k]};
    }
  }

  each_entry<N>([&](int i, int j) GLUEBALL_INLINE_LAMBDA {
    if (i >= out.kRows) return;
    Complex<V> sum = i == j ? weight[0] : weight[1] * h.at(i, j);
    GLUEBALL_UNROLL
    for (int k = 1; k < N; ++k) {
      if (i == j) {
        sum = {sum.re + weight[k].re * power(k).packed[i][i], sum.im + weight[k].im * power(k).packed[i][i]};
      } else if (k > 1) {
        multiply_add(sum, weight[k], power(k).at(i, j));
      }
    }
    out.entry[i][j] = sum;
  });
}

}  // namespace glueball
