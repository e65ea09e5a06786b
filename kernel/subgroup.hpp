// Cabibbo-Marinari updates: a link is multiplied by one element of each of its SU(2) subgroups.
#pragma once

#include "elementary.hpp"
#include "matrix.hpp"
#include "random.hpp"

namespace glueball {

// The matrix ((a, b), (-b*, a*)): a multiple of an element of SU(2).
template <class V>
struct Quaternion {
  Complex<V> a, b;

  GLUEBALL_INLINE V norm_squared() const { return (a.re * a.re + a.im * a.im) + (b.re * b.re + b.im * b.im); }
};

// Smaller squared norms give no direction.
constexpr double kTinyNorm = 1e-30;

// Each rule below is given q, where Re tr(r q)/2 is the part of Re tr(link staple) that depends on
// the subgroup element r, and returns r.

// Reflects the link about the minimum of the action.
struct Overrelaxation {
  template <class V>
  GLUEBALL_INLINE Quaternion<V> operator()(const Quaternion<V>& q) const {
    const V scale = -2 * q.a.re / max(q.norm_squared(), splat<V>(kTinyNorm));
    return {{-1 - scale * q.a.re, scale * q.a.im}, {scale * q.b.re, scale * q.b.im}};
  }
};

// Turns the link by half a circle about the minimum of the action. That reflects the subgroup's two
// off-diagonal generators and spares the diagonal one.
struct HalfTurn {
  template <class V>
  GLUEBALL_INLINE Quaternion<V> operator()(const Quaternion<V>& q) const {
    const V scale = -2 / max(q.norm_squared(), splat<V>(kTinyNorm));
    const Complex<V> b{scale * q.b.re, scale * q.b.im};
    return {{1 + b.re * q.b.re + b.im * q.b.im, V{}}, q.a * b};
  }
};

// One trial for the weight exp(coupling Re tr(link staple)); where it fails the link stays. The chance of
// failure depends on |q| alone, which no element of the subgroup changes, so this is exact.
template <class Real>
struct HeatBath {
  using V = Vec<Real>;

  Real coupling;
  Random<Real>& random;

  GLUEBALL_INLINE V angle() { return (random.uniform() - Real(0.5)) * Real(kPi); }

  GLUEBALL_INLINE Quaternion<V> operator()(const Quaternion<V>& q) {
    const V norm_squared = q.norm_squared();
    const V inverse_norm = 1 / sqrt(max(norm_squared, splat<V>(kTinyNorm)));
    const V width = inverse_norm * (1 / coupling);

    // The density of drop = 1 - tr(x)/2 is exp(-drop/width) sqrt(drop (2 - drop)). Kennedy and Pendleton
    // draw it from a gamma distribution. A wide one would nearly always fail, so there the trial is
    // exponential, wrapped into [0, 2).
    const V exponential = -log(random.uniform());
    const V cosine = cos(angle());
    const V gamma = exponential - cosine * cosine * log(random.uniform());
    const auto wide = width > Real(0.6);
    const V periods = exponential * (width < 1000 ? width : splat<V>(1000)) * Real(0.5);
    const V whole = __builtin_convertvector(__builtin_convertvector(periods, Vec<Real, int32_t>), V);
    const V drop = wide ? 2 * (periods - whole) : gamma * width;
    const V radius_squared = drop * (2 - drop);
    const V trial = random.uniform();
    const auto accept = (trial * trial <= (wide ? radius_squared : 1 - drop * Real(0.5))) & (width < 1000);

    const V height = 2 * random.uniform() - 1;
    const V half_azimuth = angle();
    const V c = cos(half_azimuth), s = sin(half_azimuth);
    const V radius = sqrt(max(radius_squared, V{})) * inverse_norm;
    const V ring = radius * sqrt(max(1 - height * height, V{}));
    const Complex<V> xa{(1 - drop) * inverse_norm, radius * height};
    const Complex<V> xb{ring * (c * c - s * s), ring * (2 * c * s)};

    // r = x q^dagger / |q|.
    Complex<V> a = xa * conj(q.a), b = xb * q.a;
    multiply_add(a, xb, conj(q.b));
    multiply_add(b, {-xa.re, -xa.im}, q.b);
    return {{accept ? a.re : splat<V>(1), accept ? a.im : V{}}, {accept ? b.re : V{}, accept ? b.im : V{}}};
  }
};

// Moves to the maximum of Re tr(link staple), or for a boost between 1 and 2 beyond it.
template <class Real>
struct Relaxation {
  using V = Vec<Real>;

  Real boost;

  GLUEBALL_INLINE Quaternion<V> operator()(const Quaternion<V>& q) const {
    Quaternion<V> r{{q.a.re + sqrt(q.norm_squared()) * (1 / boost - 1), -q.a.im}, {-q.b.re, -q.b.im}};
    r.a.re = r.norm_squared() > Real(kTinyNorm) ? r.a.re : splat<V>(1);
    const V scale = 1 / sqrt(r.norm_squared());
    return {{r.a.re * scale, r.a.im * scale}, {r.b.re * scale, r.b.im * scale}};
  }
};

template <class Real, int N>
GLUEBALL_INLINE Quaternion<Vec<Real>> subgroup_part(const Matrix<Real, N>& link,
                                                    const Matrix<Real, N>& staple, int i, int j) {
  const auto element = [&](int row, int column) __attribute__((always_inline)) {
    auto sum = link.entry[row][0] * staple.entry[0][column];
    GLUEBALL_UNROLL
    for (int k = 1; k < N; ++k) multiply_add(sum, link.entry[row][k], staple.entry[k][column]);
    return sum;
  };
  const auto ii = element(i, i), ij = element(i, j), ji = element(j, i), jj = element(j, j);
  return {{ii.re + jj.re, ii.im - jj.im}, {ij.re - ji.re, ij.im + ji.im}};
}

template <class Real, int N>
GLUEBALL_INLINE void rotate_rows(Matrix<Real, N>& link, const Quaternion<Vec<Real>>& r, int i, int j) {
  GLUEBALL_UNROLL
  for (int k = 0; k < N; ++k) {
    const auto upper = link.entry[i][k], lower = link.entry[j][k];
    auto new_upper = r.a * upper, new_lower = conj(r.a) * lower;
    multiply_add(new_upper, r.b, lower);
    multiply_add(new_lower, {-r.b.re, r.b.im}, upper);
    link.entry[i][k] = new_upper;
    link.entry[j][k] = new_lower;
  }
}

// Updates Count links that share no plaquette. One link alone is a chain of dependent instructions;
// a second one fills the gaps.
template <int Count, class Real, int N, class Rule>
__attribute__((noinline)) void update_links(Matrix<Real, N>* __restrict links,
                                            const Matrix<Real, N>* __restrict staples, Rule& rule) {
  for (int i = 0; i < N; ++i) {
    for (int j = i + 1; j < N; ++j) {
      Quaternion<Vec<Real>> r[Count];
      GLUEBALL_UNROLL
      for (int n = 0; n < Count; ++n) {
        const auto q = subgroup_part(links[n], staples[n], i, j);
        // Three reflections of the two diagonal generators would leave one direction unmoved, as a slow mode.
        r[n] = std::is_same_v<Rule, Overrelaxation> && j > i + 1 ? HalfTurn{}(q) : rule(q);
      }
      GLUEBALL_UNROLL
      for (int n = 0; n < Count; ++n) rotate_rows(links[n], r[n], i, j);
    }
  }
}

}  // namespace glueball
