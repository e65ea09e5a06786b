// Moves the top boundary of a slab along the straight line to another one, and weighs the way.
#pragma once

#include <optional>

#include "sweep.hpp"

namespace glueball {

// The boundary stops at fractions[0] = 0, ..., fractions[steps] = 1. Each step contributes the mean of
// exp(-change of action) over `samples` states, one sweep apart, and the next step starts from one of them,
// drawn by weight. The product of the means is then unbiased for the ratio of partition functions, at any
// speed. One sample a step is annealing; many are the telescopic product.
struct Path {
  const double* fractions;
  size_t steps, samples;
  const uint8_t* sweeps;  // steps * samples sets of SweepFlag.
};

template <class Real, int N>
class Annealer {
  using Link = Matrix<Real, N>;
  using V = Vec<Real>;

 public:
  Annealer(const Geometry& geometry, double beta)
      : geometry_(geometry),
        coupling_(beta / N),
        top_(geometry.links() - geometry.slice_sites() * kAxes),
        sweeper_(geometry, true, beta),
        change_(geometry.slice_sites() * kAxes) {}

  // Returns the logarithm of the weight. The slab ends with `target`, one slice, as its top.
  LaneSum<Real> run(Field<Real, N>& slab, const Field<Real, N>& target, const Path& path,
                    Random<Real>& random) {
    for (size_t link = 0; link < target.size(); ++link) {
      for (int i = 0; i < Link::kReals; ++i) {
        change_[link].reals()[i] = target[link].reals()[i] - slab[top_ + link].reals()[i];
      }
    }
    LaneSum<Real> log_weight;
    for (size_t step = 0; step < path.steps; ++step) {
      const double length = path.fractions[step + 1] - path.fractions[step];
      const uint8_t* sweeps = path.sweeps + step * path.samples;
      const auto factor =
          path.samples == 1 ? exponent(slab, length) : sample(slab, length, path.samples, sweeps, random);
      for (int lane = 0; lane < kLanes<Real>; ++lane) log_weight.lanes[lane] += factor.lanes[lane];
      place_top(slab, target, 1 - path.fractions[step + 1]);
      sweeper_.sweep(slab, sweeps[path.samples - 1], random);
    }
    return log_weight;
  }

 private:
  // Minus the change of the action if the top moved on by `length`.
  LaneSum<Real> exponent(const Field<Real, N>& slab, double length) const {
    LaneSum<Real> sum;
    Link up_first, across_first;
    const int below = (geometry_.slices - 2) * geometry_.slice_sites();
    for (int x = 0; x < geometry_.slice_sites(); ++x) {
      const int site = below + x;
      V at_site{};
      for (int axis = 1; axis < kAxes; ++axis) {
        const int next = geometry_.neighbour(site, forwards(axis));
        product<kPlain, kPlain>(up_first, slab[site * kAxes], change_[x * kAxes + axis]);
        product<kPlain, kPlain>(across_first, slab[site * kAxes + axis], slab[next * kAxes]);
        at_site += overlap(up_first, across_first);
      }
      sum.add(at_site);
    }
    for (double& lane : sum.lanes) lane *= coupling_ * length;
    return sum;
  }

  // The logarithm of the mean of exp(exponent). Leaves the slab in one of the states, drawn by weight.
  LaneSum<Real> sample(Field<Real, N>& slab, double length, size_t samples, const uint8_t* sweeps,
                       Random<Real>& random) {
    if (!chosen_) chosen_.emplace(top_);
    auto log_sum = exponent(slab, length);
    copy_lanes(*chosen_, slab, V{} == V{});
    for (size_t n = 1; n < samples; ++n) {
      sweeper_.sweep(slab, sweeps[n - 1], random);
      const auto latest = exponent(slab, length);
      V share;
      for (int lane = 0; lane < kLanes<Real>; ++lane) {
        const double a = log_sum.lanes[lane], b = latest.lanes[lane];
        log_sum.lanes[lane] = std::max(a, b) + std::log1p(std::exp(-std::abs(a - b)));
        share[lane] = std::exp(b - log_sum.lanes[lane]);
      }
      const auto replace = random.uniform() <= share;
      if (any(replace)) copy_lanes(*chosen_, slab, replace);
    }
    copy_lanes(slab, *chosen_, V{} == V{});
    for (double& lane : log_sum.lanes) lane -= std::log(double(samples));
    return log_sum;
  }

  template <class Mask>
  void copy_lanes(Field<Real, N>& to, const Field<Real, N>& from, Mask lanes) const {
    for (int link = 0; link < top_; ++link) {
      for (int i = 0; i < Link::kReals; ++i) {
        to[link].reals()[i] = lanes ? from[link].reals()[i] : to[link].reals()[i];
      }
    }
  }

  // Measured back from the target, so that the path ends on it exactly.
  void place_top(Field<Real, N>& slab, const Field<Real, N>& target, Real remaining) const {
    for (size_t link = 0; link < target.size(); ++link) {
      if (link % kAxes == 0) continue;
      for (int i = 0; i < Link::kReals; ++i) {
        slab[top_ + link].reals()[i] = target[link].reals()[i] - remaining * change_[link].reals()[i];
      }
    }
  }

  const Geometry& geometry_;
  double coupling_;
  int top_;  // The first link of the last slice.
  Sweeper<Real, N> sweeper_;
  Field<Real, N> change_;
  std::optional<Field<Real, N>> chosen_;
};

}  // namespace glueball
