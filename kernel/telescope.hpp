// The telescopic product: the top boundary of a slab jumps, and each jump is weighed in a run of its own.
#pragma once

#include <numeric>

#include "boundary.hpp"
#include "rules.hpp"

namespace glueball {

// Each step contributes the mean of exp(-change of action) over the path's `samples` states, one sweep apart,
// and the next step starts from one of them, drawn by weight. The product of the means is then unbiased for
// the ratio of partition functions, however few the samples.
template <class Real, int N>
class Telescope final : public Mover<Real, N> {
  using Link = Matrix<Real, N>;
  using V = Vec<Real>;

 public:
  Telescope(const Blocks& blocks, const Weights& weights, std::unique_ptr<Sweeper<Real, N>> sweeper)
      : lanes_each_(blocks.count()),
        top_(blocks, weights),
        sweeper_(std::move(sweeper)),
        chosen_(top_.first) {}

  LaneSum<Real> run(Field<Real, N>& slab, const Field<Real, N>& target, const Path& path,
                    Random<Real>& random) override {
    top_.aim(slab, target);
    LaneSum<Real> log_weight;
    for (size_t step = 0; step < path.steps; ++step) {
      const uint8_t* sweeps = path.sweeps + step * path.samples;
      const auto factor = sample(slab, path.fractions + step, path.samples, sweeps, random);
      for (int lane = 0; lane < kLanes<Real>; lane += lanes_each_)
        log_weight.lanes[lane] += factor.lanes[lane];
      top_.place_all(&slab[top_.first], 1 - path.fractions[step + 1]);
      sweeper_->sweep(slab, sweeps[path.samples - 1], random);
    }
    return log_weight;
  }

 private:
  // The gain between two fractions, in every lane of the replica.
  LaneSum<Real> exponent(const Field<Real, N>& slab, const double* ends) {
    LaneSum<Real> sum;
    top_.add_gain(sum, slab, ends[0], ends[1]);
    for (double* first = sum.lanes; first < std::end(sum.lanes); first += lanes_each_) {
      std::fill_n(first, lanes_each_, std::accumulate(first, first + lanes_each_, 0.0));
    }
    return sum;
  }

  // The logarithm of the mean of exp(exponent). Leaves the slab in one of the states, drawn by weight.
  LaneSum<Real> sample(Field<Real, N>& slab, const double* ends, size_t samples, const uint8_t* sweeps,
                       Random<Real>& random) {
    auto log_sum = exponent(slab, ends);
    copy_lanes(chosen_, slab, V{} == V{});
    for (size_t n = 1; n < samples; ++n) {
      sweeper_->sweep(slab, sweeps[n - 1], random);
      const auto latest = exponent(slab, ends);
      const V own_draws = random.uniform();
      V share, draws;
      GLUEBALL_KEEP_LOOP
      for (int lane = 0; lane < kLanes<Real>; ++lane) {
        const double a = log_sum.lanes[lane], b = latest.lanes[lane];
        log_sum.lanes[lane] = std::max(a, b) + std::log1p(std::exp(-std::abs(a - b)));
        share[lane] = std::exp(b - log_sum.lanes[lane]);
        draws[lane] = own_draws[lane - lane % lanes_each_];
      }
      const auto replace = draws <= share;
      if (any(replace)) copy_lanes(chosen_, slab, replace);
    }
    copy_lanes(slab, chosen_, V{} == V{});
    for (double& lane : log_sum.lanes) lane -= std::log(double(samples));
    return log_sum;
  }

  template <class Mask>
  __attribute__((noinline)) void copy_lanes(Field<Real, N>& to, const Field<Real, N>& from,
                                            Mask lanes) const {
    for (int link = 0; link < top_.first; ++link) {
      for (int i = 0; i < Link::kReals; ++i) {
        to[link].reals()[i] = lanes ? from[link].reals()[i] : to[link].reals()[i];
      }
    }
  }

  int lanes_each_;  // Of a replica.
  MovingTop<Real, N> top_;
  std::unique_ptr<Sweeper<Real, N>> sweeper_;
  Field<Real, N> chosen_;
};

}  // namespace glueball
