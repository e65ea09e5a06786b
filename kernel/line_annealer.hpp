// Anneals an action with rectangles. The whole top moves half a step before the temporal links under it are
// updated, and half a step after, so that over-relaxation cancels part of the two halves' noise.
#pragma once

#include "boundary.hpp"
#include "line_sweeper.hpp"

namespace glueball {

template <class Real, int N>
class LineAnnealer final : public Mover<Real, N> {
 public:
  LineAnnealer(const Blocks& blocks, const Weights& weights)
      : top_(blocks, weights), sweeper_(blocks, Cover::kSlabBelowTop, weights) {}

  LaneSum<Real> run(Field<Real, N>& slab, const Field<Real, N>& target, const Path& path,
                    Random<Real>& random) override {
    top_.aim(slab, target);
    LaneSum<Real> log_weight;
    const auto move = [&](double from, double to) {
      top_.add_gain(log_weight, slab, from, to);
      top_.place_all(&slab[top_.first], 1 - to);
    };
    for (size_t step = 0; step < path.steps; ++step) {
      const uint8_t flags = path.sweeps[step];
      const double from = path.fractions[step], to = path.fractions[step + 1];
      if (flags & kBackwards) sweeper_.sweep(slab, flags, random);
      move(from, (from + to) / 2);
      sweeper_.sweep_under_top(slab, flags, random);
      move((from + to) / 2, to);
      if (!(flags & kBackwards)) sweeper_.sweep(slab, flags, random);
    }
    return log_weight;
  }

 private:
  MovingTop<Real, N> top_;
  LineSweeper<Real, N> sweeper_;
};

}  // namespace glueball
