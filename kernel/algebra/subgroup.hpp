// Rules that choose an element of an SU(2) subgroup.
#pragma once

#include "matrix.hpp"

namespace glueball {

// The matrix ((a, b), (-b*, a*)): a multiple of an element of SU(2).
template <class V>
struct Quaternion {
  Complex<V> a, b;

  GLUEBALL_INLINE V norm_squared() const { return (a.re * a.re + a.im * a.im) + (b.re * b.re + b.im * b.im); }
};

template <class V>
GLUEBALL_INLINE Quaternion<V> conj(const Quaternion<V>& q) {
  return {conj(q.a), {-q.b.re, -q.b.im}};
}

template <class V>
GLUEBALL_INLINE Quaternion<V> operator*(const Quaternion<V>& p, const Quaternion<V>& q) {
  Quaternion<V> out{p.a * q.a, p.a * q.b};
  multiply_add(out.a, p.b, {-q.b.re, q.b.im});
  multiply_add(out.b, p.b, conj(q.a));
  return out;
}

// Smaller squared norms give no direction.
constexpr double kTinyNorm = 1e-30;

// Each rule below is given q, where Re tr(r q)/2 is the part of Re tr(link staple) that depends on
// the subgroup element r, and returns r.

struct Rule {
  static constexpr bool kReflects = false;

  // Comes before it is applied so many times.
  template <int Uses>
  GLUEBALL_INLINE void prepare() {}
};

// Reflects the link about the minimum of the action.
struct Overrelaxation : Rule {
  static constexpr bool kReflects = true;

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

// Moves to the maximum of Re tr(link staple), or for a boost between 1 and 2 beyond it.
template <class Real>
struct Relaxation : Rule {
  using V = Vec<Real>;

  Real boost;

  GLUEBALL_INLINE Quaternion<V> operator()(const Quaternion<V>& q) const {
    Quaternion<V> r{{q.a.re + sqrt(q.norm_squared()) * (1 / boost - 1), -q.a.im}, {-q.b.re, -q.b.im}};
    r.a.re = r.norm_squared() > Real(kTinyNorm) ? r.a.re : splat<V>(1);
    const V scale = 1 / sqrt(r.norm_squared());
    return {{r.a.re * scale, r.a.im * scale}, {r.b.re * scale, r.b.im * scale}};
  }
};

}  // namespace glueball
