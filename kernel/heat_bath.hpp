// The heat bath in an SU(2) subgroup, as one of the rules of subgroup.hpp.
#pragma once

#include "elementary.hpp"
#include "random.hpp"
#include "subgroup.hpp"

namespace glueball {

// One trial for the weight exp(coupling Re tr(link staple)); where it fails the link stays. The chance of
// failure depends on |q| alone, which no element of the subgroup changes, so this is exact.
template <class Real>
class HeatBath {
  using V = Vec<Real>;

 public:
  HeatBath(Real coupling, Random<Real>& random) : temperature_(1 / coupling), random_(random) {}

  // Must come before so many trials.
  template <int Trials>
  GLUEBALL_INLINE void prepare() {
    static_assert(Trials <= kBatch);
    if (used_ + Trials > kBatch) draw_batch();
  }

  GLUEBALL_INLINE Quaternion<V> operator()(const Quaternion<V>& q) {
    const Draw& draw = draws_[used_++];
    const V inverse_norm = 1 / sqrt(max(q.norm_squared(), splat<V>(kTinyNorm)));
    const V width = inverse_norm * temperature_;

    // The density of drop = 1 - tr(x)/2 is exp(-drop/width) sqrt(drop (2 - drop)). Kennedy and Pendleton
    // draw it from a gamma distribution. A wide one would nearly always fail, so there the trial is
    // exponential, wrapped into [0, 2).
    const auto wide = width > Real(0.6);
    const V periods = draw.exponential * (width < 1000 ? width : splat<V>(1000)) * Real(0.5);
    const V whole = __builtin_convertvector(__builtin_convertvector(periods, Vec<Real, int32_t>), V);
    const V drop = wide ? 2 * (periods - whole) : draw.gamma * width;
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

 private:
  // All that a trial needs and that does not depend on the link. (x, y, z) is a point on the unit sphere.
  struct Draw {
    V exponential, gamma, trial, x, y, z;
  };

  // Drawn ahead in short loops, these long chains of instructions overlap, and the generator's state stays
  // in the registers.
  static constexpr int kBatch = 12;

  __attribute__((noinline)) void draw_batch() {
    Random<Real> random = random_;
    V uniform[kBatch][6];
    for (auto& six : uniform) {
      for (V& u : six) u = random.uniform();
    }
    random_ = random;
    const auto angle = [](V u) { return (u - Real(0.5)) * Real(kPi); };
    GLUEBALL_KEEP_LOOP
    for (int n = 0; n < kBatch; ++n) {
      const V* u = uniform[n];
      const V exponential = -log(u[0]), cosine = cos(angle(u[1]));
      draws_[n].exponential = exponential;
      draws_[n].gamma = exponential - cosine * cosine * log(u[2]);
    }
    GLUEBALL_KEEP_LOOP
    for (int n = 0; n < kBatch; ++n) {
      const V* u = uniform[n];
      const V height = 2 * u[4] - 1, ring = sqrt(max(1 - height * height, V{}));
      const V c = cos(angle(u[5])), s = sin(angle(u[5]));
      draws_[n].trial = u[3] * u[3];
      draws_[n].x = ring * (c * c - s * s);
      draws_[n].y = ring * (2 * c * s);
      draws_[n].z = height;
    }
    used_ = 0;
  }

  Real temperature_;
  Random<Real>& random_;
  Draw draws_[kBatch];
  int used_ = kBatch;
};

}  // namespace glueball
