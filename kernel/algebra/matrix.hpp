// Complex N x N matrices whose entries are vectors.
#pragma once

#include "numbers.hpp"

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

template <class V>
GLUEBALL_INLINE Complex<V> in_register(const Complex<V>& z) {
  return {in_register(z.re), in_register(z.im)};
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

// For N = 2 this is a quaternion, ((a, b), (-b*, a*)), and only its first row is kept. Products, daggers and
// sums with real weights stay quaternions; multiples by a complex number do not. So code for all groups reads
// entries through `at`, and writes only the first kRows rows.
template <class Real, int N>
struct Matrix {
  using V = Vec<Real>;
  static constexpr int kRows = N == 2 ? 1 : N;
  static constexpr int kReals = 2 * kRows * N;

  Complex<V> entry[kRows][N];

  // The kept entries as a flat list, in NumPy's order, for operations that treat all alike.
  V* reals() { return reinterpret_cast<V*>(entry); }
  const V* reals() const { return reinterpret_cast<const V*>(entry); }

  template <bool Dagger>
  GLUEBALL_INLINE Complex<V> at(int row, int column) const {
    if constexpr (N == 2) {
      const Complex<V>&a = entry[0][0], &b = entry[0][1];
      if (row == column) return (row == 1) != Dagger ? conj(a) : a;
      return {(row == 1) != Dagger ? -b.re : b.re, Dagger ? -b.im : b.im};
    } else {
      return Dagger ? conj(entry[column][row]) : entry[row][column];
    }
  }

  static GLUEBALL_INLINE Matrix identity() {
    Matrix unit{};
    for (int i = 0; i < kRows; ++i) unit.entry[i][i].re = splat<V>(1);
    return unit;
  }
};

constexpr bool kPlain = false;
constexpr bool kDagger = true;

// As many rows of a sum of matrix products as fit in the registers.
template <class Real, int N>
struct RowSums {
  static constexpr int kRows =
      Matrix<Real, N>::kReals + 2 * N + 2 <= kVectorRegisters ? Matrix<Real, N>::kRows : 1;

  int first;
  Complex<Vec<Real>> sum[kRows][N];

  template <class Visit>
  GLUEBALL_INLINE void each(Visit visit) {
    GLUEBALL_UNROLL
    for (int i = 0; i < kRows; ++i) {
      GLUEBALL_UNROLL
      for (int j = 0; j < N; ++j) visit(sum[i][j], first + i, j);
    }
  }

  GLUEBALL_INLINE explicit RowSums(int first) : first(first) {
    each([](auto& z, int, int) { z = {Vec<Real>{}, Vec<Real>{}}; });
  }

  GLUEBALL_INLINE void load(const Matrix<Real, N>& m) {
    each([&](auto& z, int i, int j) { z = m.entry[i][j]; });
  }

  GLUEBALL_INLINE void store(Matrix<Real, N>& m) {
    each([&](auto& z, int i, int j) { m.entry[i][j] = z; });
  }

  template <bool DaggerA, bool DaggerB, bool Add = true>
  GLUEBALL_INLINE void take_product(const Matrix<Real, N>& a, const Matrix<Real, N>& b) {
    if constexpr (N == 2) {
      // Four sums are too few to hide the latency of multiply-adds, so a product is finished before it is
      // added.
      each([&](auto& z, int i, int j) GLUEBALL_INLINE_LAMBDA {
        auto term = a.template at<DaggerA>(i, 0) * b.template at<DaggerB>(0, j);
        multiply_add(term, a.template at<DaggerA>(i, 1), b.template at<DaggerB>(1, j));
        z = Add ? decltype(term){z.re + term.re, z.im + term.im} : term;
      });
    } else {
      GLUEBALL_UNROLL
      for (int k = 0; k < N; ++k) {
        each([&](auto& z, int i, int j) GLUEBALL_INLINE_LAMBDA {
          const auto left = a.template at<DaggerA>(i, k), right = b.template at<DaggerB>(k, j);
          if (Add || k > 0) {
            multiply_add(z, left, right);
          } else {
            z = left * right;
          }
        });
        keep_order();
      }
    }
  }
};

template <bool DaggerA, bool DaggerB, bool Add, class Real, int N>
GLUEBALL_INLINE void product_here(Matrix<Real, N>& __restrict out, const Matrix<Real, N>& a,
                                  const Matrix<Real, N>& b) {
  GLUEBALL_KEEP_LOOP
  for (int first = 0; first < out.kRows; first += RowSums<Real, N>::kRows) {
    RowSums<Real, N> rows(first);
    if (Add) rows.load(out);
    rows.template take_product<DaggerA, DaggerB, Add>(a, b);
    rows.store(out);
  }
}

template <bool DaggerA, bool DaggerB, bool Add, class Real, int N>
GLUEBALL_OUT_OF_LINE void product_by_call(Matrix<Real, N>& __restrict out, const Matrix<Real, N>& a,
                                          const Matrix<Real, N>& b) {
  product_here<DaggerA, DaggerB, Add>(out, a, b);
}

// out = a * b, or out += a * b, with either factor daggered. `out` must be neither factor.
template <bool DaggerA, bool DaggerB, bool Add = false, class Real, int N>
GLUEBALL_INLINE void product(Matrix<Real, N>& out, const Matrix<Real, N>& a, const Matrix<Real, N>& b) {
  if constexpr (N == 2) {
    product_here<DaggerA, DaggerB, Add>(out, a, b);  // A call would cost as much as the product.
  } else {
    product_by_call<DaggerA, DaggerB, Add>(out, a, b);
  }
}

template <bool Dagger, class Real, int N>
GLUEBALL_INLINE void assign(Matrix<Real, N>& __restrict out, const Matrix<Real, N>& __restrict a) {
  GLUEBALL_UNROLL
  for (int i = 0; i < out.kRows; ++i) {
    GLUEBALL_UNROLL
    for (int j = 0; j < N; ++j) out.entry[i][j] = a.template at<Dagger>(i, j);
  }
}

template <class Real, int N>
GLUEBALL_INLINE void scale(Matrix<Real, N>& out, Real factor) {
  GLUEBALL_UNROLL
  for (int i = 0; i < out.kReals; ++i) out.reals()[i] *= factor;
}

// out += factor * a.
template <class Real, int N>
GLUEBALL_INLINE void add(Matrix<Real, N>& __restrict out, Real factor, const Matrix<Real, N>& __restrict a) {
  GLUEBALL_UNROLL
  for (int i = 0; i < out.kReals; ++i) out.reals()[i] += factor * a.reals()[i];
}

// Re tr(a b^dagger).
template <class Real, int N>
GLUEBALL_INLINE Vec<Real> overlap(const Matrix<Real, N>& a, const Matrix<Real, N>& b) {
  Vec<Real> re{}, im{};
  GLUEBALL_UNROLL
  for (int i = 0; i < a.kRows; ++i) {
    GLUEBALL_UNROLL
    for (int j = 0; j < N; ++j) {
      re += a.entry[i][j].re * b.entry[i][j].re;
      im += a.entry[i][j].im * b.entry[i][j].im;
    }
  }
  return N == 2 ? 2 * (re + im) : re + im;
}

// tr(a b^dagger).
template <class Real, int N>
GLUEBALL_INLINE Complex<Vec<Real>> complex_overlap(const Matrix<Real, N>& a, const Matrix<Real, N>& b) {
  using V = Vec<Real>;
  if constexpr (N == 2) {
    return {overlap(a, b), V{}};
  } else {
    Complex<V> trace{V{}, V{}};
    GLUEBALL_UNROLL
    for (int i = 0; i < N; ++i) {
      auto row = a.entry[i][0] * conj(b.entry[i][0]);
      GLUEBALL_UNROLL
      for (int j = 1; j < N; ++j) multiply_add(row, a.entry[i][j], conj(b.entry[i][j]));
      trace = {trace.re + row.re, trace.im + row.im};
    }
    return trace;
  }
}

}  // namespace glueball
