// Products within SU(N), and the projection back onto it.
#pragma once

#include "matrix.hpp"

namespace glueball {

// out = a * b for factors in SU(N). For N = 3, the last row costs less as the cofactors of the others.
template <bool DaggerA, bool DaggerB, class Real, int N>
GLUEBALL_OUT_OF_LINE void unitary_product(Matrix<Real, N>& __restrict out, const Matrix<Real, N>& a,
                                          const Matrix<Real, N>& b) {
  if constexpr (N != 3) {
    product<DaggerA, DaggerB>(out, a, b);
  } else {
    using Entry = Complex<Vec<Real>>;
    Entry rows[N - 1][N];
    const auto each = [&](auto visit) GLUEBALL_INLINE_LAMBDA {
      GLUEBALL_UNROLL
      for (int j = 0; j < N; ++j) {
        GLUEBALL_UNROLL
        for (int i = 0; i < N - 1; ++i) visit(rows[i][j], i, j);
      }
      keep_order();
    };
    // The real and imaginary parts of `a` take turns, since twelve sums leave AVX2 only four registers.
    GLUEBALL_UNROLL
    for (int k = 0; k < N; ++k) {
      each([&](Entry& z, int i, int j) GLUEBALL_INLINE_LAMBDA {
        const auto left = a.template at<DaggerA>(i, k).re;
        const Entry right = b.template at<DaggerB>(k, j);
        z = k == 0 ? Entry{left * right.re, left * right.im}
                   : Entry{z.re + left * right.re, z.im + left * right.im};
      });
      each([&](Entry& z, int i, int j) GLUEBALL_INLINE_LAMBDA {
        const auto left = a.template at<DaggerA>(i, k).im;
        const Entry right = b.template at<DaggerB>(k, j);
        z = {z.re - left * right.im, z.im + left * right.re};
      });
    }
    each([&](const Entry& z, int i, int j) GLUEBALL_INLINE_LAMBDA { out.entry[i][j] = z; });
    GLUEBALL_UNROLL
    for (int j = 0; j < N; ++j) {
      const Entry &p = rows[0][(j + 1) % N], &q = rows[1][(j + 2) % N];
      const Entry &r = rows[0][(j + 2) % N], &s = rows[1][(j + 1) % N];
      out.entry[2][j] = {p.re * q.re - p.im * q.im - r.re * s.re + r.im * s.im,
                         r.re * s.im + r.im * s.re - p.re * q.im - p.im * q.re};
      keep_order();
    }
  }
}

// The determinant of the rows from Row down, in the columns that the bits of Columns mark.
template <int Row, unsigned Columns, int Column = 0, class Real, int N>
GLUEBALL_INLINE Complex<Vec<Real>> minor_determinant(const Matrix<Real, N>& u) {
  if constexpr (Column == N) {
    return {Vec<Real>{}, Vec<Real>{}};
  } else if constexpr (!(Columns >> Column & 1)) {
    return minor_determinant<Row, Columns, Column + 1>(u);
  } else if constexpr (Row == N - 1) {
    return u.template at<kPlain>(Row, Column);
  } else {
    const auto term =
        u.template at<kPlain>(Row, Column) * minor_determinant<Row + 1, Columns ^ (1u << Column)>(u);
    const auto rest = minor_determinant<Row, Columns, Column + 1>(u);
    return {term.re - rest.re, term.im - rest.im};
  }
}

template <class Real, int N>
GLUEBALL_INLINE Complex<Vec<Real>> determinant(const Matrix<Real, N>& u) {
  return minor_determinant<0, (1u << N) - 1>(u);
}

// Gram-Schmidt on the rows; then the last row takes the phase that makes the determinant 1.
template <class Real, int N>
GLUEBALL_INLINE void orthonormalise(Matrix<Real, N>& u) {
  using V = Vec<Real>;
  for (int i = 0; i < u.kRows; ++i) {
    for (int above = 0; above < i; ++above) {
      Complex<V> shared{};
      for (int j = 0; j < N; ++j) multiply_add(shared, u.entry[i][j], conj(u.entry[above][j]));
      for (int j = 0; j < N; ++j) multiply_add(u.entry[i][j], {-shared.re, -shared.im}, u.entry[above][j]);
    }
    V norm{};
    for (const auto& z : u.entry[i]) norm += z.re * z.re + z.im * z.im;
    const V scale = 1 / sqrt(norm);
    for (auto& z : u.entry[i]) z = {z.re * scale, z.im * scale};
  }
  if constexpr (N > 2) {
    const auto phase = conj(determinant(u));
    for (auto& z : u.entry[N - 1]) z = z * phase;
  }
}

}  // namespace glueball
