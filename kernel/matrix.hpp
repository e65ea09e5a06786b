// Complex N x N matrices whose entries are vectors.
#pragma once

#include "simd.hpp"

namespace glueball {

template <class V>
struct Complex {
  V re, im;

  // Copies go vector by vector. GCC would move the whole as bytes, through the stack, at a fifth of the
  // speed.
  Complex() = default;
  GLUEBALL_INLINE Complex(V re, V im) : re(re), im(im) {}
  GLUEBALL_INLINE Complex(const Complex& z) : re(z.re), im(z.im) {}
  GLUEBALL_INLINE Complex& operator=(const Complex& z) {
    re = z.re;
    im = z.im;
    return *this;
  }
};

template <class V>
GLUEBALL_INLINE Complex<V> conj(const Complex<V>& z) {
  return {z.re, -z.im};
}

// Written so that each line becomes one fused multiply-add.
template <class V>
GLUEBALL_INLINE void multiply_add(Complex<V>& sum, const Complex<V>& a, const Complex<V>& b) {
  sum.re += a.re * b.re;
  sum.im += a.re * b.im;
  sum.re -= a.im * b.im;
  sum.im += a.im * b.re;
}

template <class V>
GLUEBALL_INLINE Complex<V> operator*(const Complex<V>& a, const Complex<V>& b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

template <class Real, int N>
struct Matrix {
  using V = Vec<Real>;
  static constexpr int kReals = 2 * N * N;

  Complex<V> entry[N][N];

  // The entries as a flat list, in NumPy's order, for operations that treat all alike.
  V* reals() { return reinterpret_cast<V*>(entry); }
  const V* reals() const { return reinterpret_cast<const V*>(entry); }

  template <bool Dagger>
  GLUEBALL_INLINE Complex<V> at(int row, int column) const {
    return Dagger ? conj(entry[column][row]) : entry[row][column];
  }

  static GLUEBALL_INLINE Matrix identity() {
    Matrix unit{};
    for (int i = 0; i < N; ++i) unit.entry[i][i].re = splat<V>(1);
    return unit;
  }
};

constexpr bool kPlain = false;
constexpr bool kDagger = true;

// out = a * b, or out += a * b, with either factor daggered. `out` must be neither factor.
template <bool DaggerA, bool DaggerB, bool Add = false, class Real, int N>
GLUEBALL_INLINE void multiply(Matrix<Real, N>& __restrict out, const Matrix<Real, N>& __restrict a,
                              const Matrix<Real, N>& __restrict b) {
  // As many rows at once as leave their sums in registers.
  constexpr int rows = 2 * N * N + 2 * N + 2 <= kVectorRegisters ? N : 1;
  GLUEBALL_UNROLL
  for (int first = 0; first < N; first += rows) {
    Complex<Vec<Real>> sum[rows][N];
    GLUEBALL_UNROLL
    for (int k = 0; k < N; ++k) {
      GLUEBALL_UNROLL
      for (int i = 0; i < rows; ++i) {
        const auto left = a.template at<DaggerA>(first + i, k);
        GLUEBALL_UNROLL
        for (int j = 0; j < N; ++j) {
          const auto right = b.template at<DaggerB>(k, j);
          if (k == 0 && Add) sum[i][j] = out.entry[first + i][j];
          if (k == 0 && !Add) {
            sum[i][j] = left * right;
          } else {
            multiply_add(sum[i][j], left, right);
          }
          if (k == N - 1) out.entry[first + i][j] = sum[i][j];
        }
      }
      // Keeps the compiler from hoisting every load to the top, which spills the sums.
      asm volatile("" ::: "memory");
    }
  }
}

// The same as a call. Loops that hold many products use this to stay inside the instruction cache.
template <bool DaggerA, bool DaggerB, bool Add = false, class Real, int N>
__attribute__((noinline)) void product(Matrix<Real, N>& __restrict out, const Matrix<Real, N>& a,
                                       const Matrix<Real, N>& b) {
  multiply<DaggerA, DaggerB, Add>(out, a, b);
}

template <bool Dagger, class Real, int N>
GLUEBALL_INLINE void assign(Matrix<Real, N>& __restrict out, const Matrix<Real, N>& __restrict a) {
  GLUEBALL_UNROLL
  for (int i = 0; i < N; ++i) {
    GLUEBALL_UNROLL
    for (int j = 0; j < N; ++j) out.entry[i][j] = a.template at<Dagger>(i, j);
  }
}

// Re tr(a b^dagger).
template <class Real, int N>
GLUEBALL_INLINE Vec<Real> overlap(const Matrix<Real, N>& a, const Matrix<Real, N>& b) {
  Vec<Real> re{}, im{};
  GLUEBALL_UNROLL
  for (int i = 0; i < N; ++i) {
    GLUEBALL_UNROLL
    for (int j = 0; j < N; ++j) {
      re += a.entry[i][j].re * b.entry[i][j].re;
      im += a.entry[i][j].im * b.entry[i][j].im;
    }
  }
  return re + im;
}

}  // namespace glueball
