// Cabibbo-Marinari updates: a link is multiplied by one element of each of its SU(2) subgroups.
#pragma once

#include "subgroup.hpp"

namespace glueball {

// The two rows that each subgroup mixes.
template <int N>
struct Subgroups {
  static constexpr int kCount = N * (N - 1) / 2;

  int upper[kCount] = {}, lower[kCount] = {};

  constexpr Subgroups() {
    for (int i = 0, n = 0; i < N; ++i) {
      for (int j = i + 1; j < N; ++j, ++n) upper[n] = i, lower[n] = j;
    }
  }
};

// The q of subgroup (i, j) for Re tr(link staple), or with `dagger` for Re tr(link^dagger staple).
template <class Real, int N>
GLUEBALL_INLINE Quaternion<Vec<Real>> subgroup_part(const Matrix<Real, N>& link, bool dagger,
                                                    const Matrix<Real, N>& staple, int i, int j) {
  const auto entry = [&](int row, int column) GLUEBALL_INLINE_LAMBDA {
    return dagger ? conj(in_register(link.entry[column][row])) : in_register(link.entry[row][column]);
  };
  Complex<Vec<Real>> ii, ij, ji, jj;
  GLUEBALL_UNROLL
  for (int k = 0; k < N; ++k) {
    const auto upper = entry(i, k), lower = entry(j, k);
    const auto left = in_register(staple.entry[k][i]), right = in_register(staple.entry[k][j]);
    if (k == 0) {
      ii = upper * left, ji = lower * left, ij = upper * right, jj = lower * right;
    } else {
      multiply_add(ii, upper, left), multiply_add(ji, lower, left);
      multiply_add(ij, upper, right), multiply_add(jj, lower, right);
    }
    keep_order();
  }
  return {{ii.re + jj.re, ii.im - jj.im}, {ij.re - ji.re, ij.im + ji.im}};
}

// Multiplies the link, or its dagger, by r from the left.
template <class Real, int N>
GLUEBALL_INLINE void rotate(Matrix<Real, N>& link, bool dagger, const Quaternion<Vec<Real>>& r, int i, int j,
                            bool real_diagonal) {
  using Entry = Complex<Vec<Real>>;
  const Entry a = dagger ? conj(r.a) : r.a, b = dagger ? conj(r.b) : r.b;
  GLUEBALL_UNROLL
  for (int k = 0; k < N; ++k) {
    Entry &upper = dagger ? link.entry[k][i] : link.entry[i][k],
          &lower = dagger ? link.entry[k][j] : link.entry[j][k];
    Entry new_upper{a.re * upper.re, a.re * upper.im}, new_lower{a.re * lower.re, a.re * lower.im};
    if (!real_diagonal) {
      new_upper = {new_upper.re - a.im * upper.im, new_upper.im + a.im * upper.re};
      new_lower = {new_lower.re + a.im * lower.im, new_lower.im - a.im * lower.re};
    }
    multiply_add(new_upper, b, lower);
    multiply_add(new_lower, {-b.re, b.im}, upper);
    upper = new_upper, lower = new_lower;
    keep_order();
  }
}

// SU(2) is its own subgroup, so there both steps are products of quaternions.
template <class Real>
GLUEBALL_INLINE Quaternion<Vec<Real>> quaternion(const Matrix<Real, 2>& m, bool dagger) {
  const Quaternion<Vec<Real>> q{m.entry[0][0], m.entry[0][1]};
  return dagger ? conj(q) : q;
}

template <class Real>
GLUEBALL_INLINE Quaternion<Vec<Real>> subgroup_part(const Matrix<Real, 2>& link, bool dagger,
                                                    const Matrix<Real, 2>& staple, int, int) {
  const auto half = quaternion(link, dagger) * quaternion(staple, false);
  return {{2 * half.a.re, 2 * half.a.im}, {2 * half.b.re, 2 * half.b.im}};
}

template <class Real>
GLUEBALL_INLINE void rotate(Matrix<Real, 2>& link, bool dagger, const Quaternion<Vec<Real>>& r, int, int,
                            bool) {
  const auto turned = dagger ? quaternion(link, false) * conj(r) : r * quaternion(link, false);
  link.entry[0][0] = turned.a, link.entry[0][1] = turned.b;
}

// Updates, in place, links that share no plaquette. `Dagger` says for each whether its staple multiplies
// its dagger. One link alone is a chain of dependent instructions; a second one fills the gaps.
template <bool... Dagger, class Real, int N, int Count, class AnyRule>
GLUEBALL_OUT_OF_LINE void update_links(Matrix<Real, N>* const (&links)[Count], const Matrix<Real, N>* staples,
                                       AnyRule& rule) {
  constexpr bool dagger[Count] = {Dagger...};
  rule.template prepare<Count * Subgroups<N>::kCount>();
  constexpr Subgroups<N> subgroups;  // NVRTC would fill a static one with zeros.
  constexpr bool unrolled = kUnrolled<N>;
  repeat<subgroups.kCount, unrolled>([&](int subgroup) GLUEBALL_INLINE_LAMBDA {
    const int i = subgroups.upper[subgroup], j = subgroups.lower[subgroup];
    // Reflections in every subgroup would leave a diagonal generator of SU(3) unmoved, as a slow mode.
    const bool half_turn = AnyRule::kReflects && j > i + 1;
    Quaternion<Vec<Real>> r[Count];
    GLUEBALL_UNROLL
    for (int n = 0; n < Count; ++n) r[n] = subgroup_part(*links[n], dagger[n], staples[n], i, j);
    GLUEBALL_UNROLL
    for (int n = 0; n < Count; ++n) r[n] = half_turn ? HalfTurn{}(r[n]) : rule(r[n]);
    GLUEBALL_UNROLL
    for (int n = 0; n < Count; ++n) rotate(*links[n], dagger[n], r[n], i, j, unrolled && half_turn);
  });
}

}  // namespace glueball
