// What a sweep does to each link.
#pragma once

#include "algebra/heat_bath.hpp"
#include "field.hpp"
#include "random.hpp"

namespace glueball {

template <class Real>
class HeatBath : public Rule {
  using V = Vec<Real>;

 public:
  HeatBath(Real coupling, Random<Real>& random) : temperature_(1 / coupling), random_(random) {}

  template <int Uses>
  GLUEBALL_INLINE void prepare() {
    static_assert(Uses <= kBatch);
    if (used_ + Uses > kBatch) draw_batch();
  }

  GLUEBALL_INLINE Quaternion<V> operator()(const Quaternion<V>& q) {
    return heat_bath_trial(q, draws_[used_++], temperature_);
  }

 private:
  // Drawn ahead in short loops, these long chains of instructions overlap, and the generator's state stays
  // in the registers.
  static constexpr int kBatch = 12;

  __attribute__((noinline)) void draw_batch() {
    Random<Real> random = random_;
    V uniform[kBatch][kUniformsPerDraw];
    for (auto& own : uniform) {
      for (V& u : own) u = random.uniform();
    }
    random_ = random;
    GLUEBALL_KEEP_LOOP
    for (int n = 0; n < kBatch; ++n) draws_[n].set_lengths(uniform[n]);
    GLUEBALL_KEEP_LOOP
    for (int n = 0; n < kBatch; ++n) draws_[n].set_direction(uniform[n]);
    used_ = 0;
  }

  Real temperature_;
  Random<Real>& random_;
  Draw<Real> draws_[kBatch];
  int used_ = kBatch;
};

// With none of these bits set, a sweep over-relaxes every free link.
enum SweepFlag : uint8_t {
  kHeatBath = 1,
  kTopOnly = 2,  // Only the links next to the last slice of a slab.
  kReunitarise = 4,
  // Takes the links in the opposite order. Reversing the field's colours does that for a link's subgroups.
  kBackwards = 8,
};

template <class Real, class Work>
void with_rule(uint8_t flags, Real coupling, Random<Real>& random, Work work) {
  if (flags & kHeatBath) {
    work(HeatBath<Real>{coupling, random});
  } else {
    work(Overrelaxation{});
  }
}

// Links must lie in SU(N), but for those on the last slice of a slab.
template <class Real, int N>
class Sweeper {
 public:
  virtual ~Sweeper() = default;
  virtual void sweep(Field<Real, N>& field, uint8_t flags, Random<Real>& random) = 0;
};

}  // namespace glueball
