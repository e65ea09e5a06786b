// The straight line from the top boundary of a slab to another one.
#pragma once

#include <cstdint>

#include "field.hpp"
#include "random.hpp"

namespace glueball {

// The boundary stops at fractions[0] = 0, ..., fractions[steps] = 1, for `samples` sweeps each time.
struct Path {
  const double* fractions;
  size_t steps, samples;
  const uint8_t* sweeps;  // steps * samples sets of SweepFlag.
};

template <class Real, int N>
class Mover {
 public:
  virtual ~Mover() = default;

  // Returns each lane's part of the logarithm of the weight. The slab ends with `target` as its top.
  virtual LaneSum<Real> run(Field<Real, N>& slab, const Field<Real, N>& target, const Path& path,
                            Random<Real>& random) = 0;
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
  GLUEBALL_INLINE void place(Link& out, int link, Real remaining) const {
    const Vec<Real>*end = (*target_)[link - first].reals(), *slope = change(link).reals();
    Vec<Real>* top = out.reals();
    GLUEBALL_UNROLL
    for (int i = 0; i < Link::kReals; ++i) top[i] = end[i] - remaining * slope[i];
  }

  // The whole top, into a slice that begins at `out`.
  __attribute__((noinline)) void place_all(Link* out, Real remaining) const {
    for (size_t link = 0; link < change_.size(); ++link) {
      if (link % kAxes) place(out[link], first + link, remaining);
    }
  }

 private:
  const Field<Real, N>* target_ = nullptr;
  Field<Real, N> change_;
};

}  // namespace glueball
