// The heat bath in an SU(2) subgroup.
#pragma once

#include "subgroup.hpp"

namespace glueball {

constexpr int kUniformsPerDraw = 6;

// All that a trial needs and that does not depend on the link. (x, y, z) is a point on the unit sphere.
// Both halves are made from the same uniform numbers `u` in (0, 1].
template <class Real>
struct Draw {
  using V = Vec<Real>;

  V exponential, gamma, trial, x, y, z;

  GLUEBALL_INLINE void set_lengths(const V* u) {
    const V first = -log(u[0]), cosine = cos(angle(u[1]));
    exponential = first;
    gamma = first - cosine * cosine * log(u[2]);
  }

  GLUEBALL_INLINE void set_direction(const V* u) {
    const V height = 2 * u[4] - 1, ring = sqrt(max(1 - height * height, V{}));
    const V c = cos(angle(u[5])), s = sin(angle(u[5]));
    trial = u[3] * u[3];
    x = ring * (c * c - s * s);
    y = ring * (2 * c * s);
    z = height;
  }

  static GLUEBALL_INLINE V angle(V u) { return (u - Real(0.5)) * Real(kPi); }
};

// One trial for the weight exp(Re tr(link staple) / temperature); where it fails the link stays. The chance
// of failure depends on |q| alone, which no element of the subgroup changes, so this is exact.
template <class Real, class V>
GLUEBALL_INLINE Quaternion<V> heat_bath_trial(const Quaternion<V>& q, const Draw<Real>& draw,
                                              Real temperature) {
  const V inverse_norm = 1 / sqrt(max(q.norm_squared(), splat<V>(kTinyNorm)));
  const V width = inverse_norm * temperature;

  // The density of drop = 1 - tr(x)/2 is exp(-drop/width) sqrt(drop (2 - drop)). Kennedy and Pendleton
  // draw it from a gamma distribution. A wide one would nearly always fail, so there the trial is
  // exponential, wrapped into [0, 2).
  const auto wide = width > Real(0.6);
  const V periods = draw.exponential * (width < 1000 ? width : splat<V>(1000)) * Real(0.5);
  const V drop = wide ? 2 * (periods - whole_part(periods)) : draw.gamma * width;
  const V radius_squared = drop * (2 - drop);
  const auto accept = (draw.trial <= (wide ? radius_squared : 1 - drop * Real(0.5))) & (width < 1000);

  const V radius = sqrt(max(radius_squared, V{})) * inverse_norm;
  const Complex<V> xa{(1 - drop) * inverse_norm, radius * draw.z};
  const Complex<V> xb{radius * draw.x, radius * draw.y};

  // r = x q^dagger / |q|.
  Complex<V> a = xa * conj(q.a), b = xb * q.a;
  multiply_add(a, xb, conj(q.b));
  multiply_add(b, {-xa.re, -xa.im}, q.b);
  return {{accept ? a.re : splat<V>(1), accept ? a.im : V{}}, {accept ? b.re : V{}, accept ? b.im : V{}}};
}

}  // namespace glueball
