// The straight line from the top boundary of a slab to another one.
#pragma once

#include <cstdint>

#include "field.hpp"

namespace glueball {

// The boundary stops at fractions[0] = 0, ..., fractions[steps] = 1, for `samples` sweeps each time.
struct Path {
  const double* fractions;
  size_t steps, samples;
  const uint8_t* sweeps;  // steps * samples sets of SweepFlag.
};

// Links go by their numbers in the slab.
template <class Real, int N>
class TopLine {
  using Link = Matrix<Real, N>;

 public:
  explicit TopLine(const Geometry& slab)
      : first(slab.links() - slab.slice_sites() * kAxes), change_(slab.slice_sites() * kAxes) {}

  const int first;  // Of the top slice.

  // The target, one slice, must outlive the way to it.
  void aim(const Field<Real, N>& slab, const Field<Real, N>& target) {
    target_ = &target;
    for (size_t link = 0; link < target.size(); ++link) {
      for (int i = 0; i < Link::kReals; ++i) {
        change_[link].reals()[i] = target[link].reals()[i] - slab[first + link].reals()[i];
      }
    }
  }

  const Link& change(int link) const { return change_[link - first]; }

  // Measured back from the target, so that the path ends on it exactly.
  GLUEBALL_INLINE void place(Field<Real, N>& slab, int link, Real remaining) const {
    const Vec<Real>*end = (*target_)[link - first].reals(), *slope = change(link).reals();
    Vec<Real>* top = slab[link].reals();
    _Pragma("GCC unroll 32") for (int i = 0; i < Link::kReals; ++i) top[i] = end[i] - remaining * slope[i];
  }

 private:
  const Field<Real, N>* target_ = nullptr;
  Field<Real, N> change_;
};

}  // namespace glueball
