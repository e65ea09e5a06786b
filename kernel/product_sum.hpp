// Sums of matrix products. Where a complex sum does not fit in the registers it takes several passes anyway,
// and Gauss's trick then forms it from three real products in place of four:
// (a + ib)(c + id) = ac - bd + i[(a + b)(c + d) - ac - bd].
#pragma once

#include "algebra/matrix.hpp"

namespace glueball {

enum class Part { kReal, kImaginary, kBoth };

// Some rows of the sum of products of one Part of the factors.
template <Part Which, class Real, int N>
struct PartSums {
  using V = Vec<Real>;

  static constexpr int rows_that_fit(int rows) {
    return rows == 1 || (N % rows == 0 && rows * N + N + 1 <= kVectorRegisters) ? rows
                                                                                : rows_that_fit(rows - 1);
  }
  static constexpr int kRows = rows_that_fit(N);

  int first;
  V sum[kRows][N];

  template <class Visit>
  GLUEBALL_INLINE void each(Visit visit) {
    GLUEBALL_UNROLL
    for (int i = 0; i < kRows; ++i) {
      GLUEBALL_UNROLL
      for (int j = 0; j < N; ++j) visit(sum[i][j], first + i, j);
    }
  }

  GLUEBALL_INLINE explicit PartSums(int first) : first(first) {
    each([](V& x, int, int) { x = V{}; });
  }

  // The signs of the imaginary parts go into the multiply-add, where they are free.
  template <bool Dagger>
  static GLUEBALL_INLINE V part(const Matrix<Real, N>& m, int row, int column) {
    const auto& z = Dagger ? m.entry[column][row] : m.entry[row][column];
    if (Which == Part::kBoth) return Dagger ? z.re - z.im : z.re + z.im;
    return Which == Part::kReal ? z.re : z.im;
  }

  template <bool DaggerA, bool DaggerB>
  GLUEBALL_INLINE void take_product(const Matrix<Real, N>& a, const Matrix<Real, N>& b) {
    constexpr bool negative = Which == Part::kImaginary && DaggerA != DaggerB;
    repeat<N, kUnrolled<N>>([&](int k) GLUEBALL_INLINE_LAMBDA {
      each([&](V& x, int i, int j) GLUEBALL_INLINE_LAMBDA {
        const V term = part<DaggerA>(a, i, k) * part<DaggerB>(b, k, j);
        x = in_register(negative ? x - term : x + term);
      });
      keep_order();
    });
  }
};

// `terms(sums)` must call sums.take_product for each term, and is run once a pass. `out` must be no factor.
template <class Real, int N, class Terms>
GLUEBALL_INLINE void sum_products(Matrix<Real, N>& out, Terms terms) {
  using V = Vec<Real>;
  if constexpr (RowSums<Real, N>::kRows == Matrix<Real, N>::kRows) {
    RowSums<Real, N> rows(0);
    terms(rows);
    rows.store(out);
  } else {
    GLUEBALL_KEEP_LOOP
    for (int first = 0; first < N; first += PartSums<Part::kReal, Real, N>::kRows) {
      PartSums<Part::kReal, Real, N> real(first);
      terms(real);
      real.each([&](V x, int i, int j) { out.entry[i][j].re = x; });
      keep_order();

      PartSums<Part::kImaginary, Real, N> imaginary(first);
      terms(imaginary);
      imaginary.each([&](V x, int i, int j) { out.entry[i][j].im = x; });
      keep_order();

      PartSums<Part::kBoth, Real, N> both(first);
      terms(both);
      both.each([&](V x, int i, int j) {
        auto& z = out.entry[i][j];
        z = {z.re - z.im, x - (z.re + z.im)};
      });
    }
  }
}

}  // namespace glueball
