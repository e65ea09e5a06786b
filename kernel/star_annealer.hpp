// Anneals an action of plaquettes: the top of a slab moves in small steps, and the work is added up.
#pragma once

#include "path.hpp"
#include "star_sweeper.hpp"

namespace glueball {

// Each top link moves when the temporal link under one of its ends is updated: half a step before that, and
// half a step after. Both halves cost one set of products, and over-relaxation makes their noises cancel in
// part. The exponential of minus the work is unbiased for the ratio of partition functions, at any speed.
template <class Real, int N>
class StarAnnealer final : public Mover<Real, N> {
  using Link = Matrix<Real, N>;

 public:
  StarAnnealer(const Blocks& blocks, const Weights& weights)
      : coupling_(weights.temporal),
        line_(blocks.block),
        reader_(blocks),
        sweeper_(blocks, Cover::kSlabBelowTop, weights) {
    for (auto [star, carried] : cover_top(blocks.block)) uprights_.push_back({{star, blocks}, carried});
  }

  LaneSum<Real> run(Field<Real, N>& slab, const Field<Real, N>& target, const Path& path,
                    Random<Real>& random) override {
    line_.aim(slab, target);
    LaneSum<Real> log_weight;
    for (size_t step = 0; step < path.steps; ++step) {
      const uint8_t flags = path.sweeps[step];
      const Step move{Real((path.fractions[step + 1] - path.fractions[step]) / 2),
                      Real(1 - path.fractions[step + 1]), bool(flags & kReunitarise)};
      const bool reverse = flags & kBackwards;
      if (reverse) sweeper_.sweep(slab, flags, random);
      with_rule(flags, Real(coupling_), random, [&](auto&& rule) {
        for (size_t n = 0; n < uprights_.size(); ++n) {
          log_weight.add(carry(slab, uprights_[reverse ? uprights_.size() - 1 - n : n], move, rule));
        }
      });
      if (!reverse) sweeper_.sweep(slab, flags, random);
    }
    for (double& lane : log_weight.lanes) lane *= coupling_;
    return log_weight;
  }

 private:
  static constexpr int kDown = backwards(0);

  struct Upright {
    StarLinks star;
    unsigned carried;
  };

  struct Step {
    Real half, remaining;
    bool restore;
  };

  // Returns minus the work, over the coupling.
  template <class Rule>
  Vec<Real> carry(Field<Real, N>& slab, const Upright& upright, Step step, Rule& rule) {
    const StarLinks& star = upright.star;
    for (int j = forwards(1); j < kDirections; ++j)
      reader_.template corner<true>(corners_[j], slab, star, kDown, j);
    close_corners(slope_, star, upright.carried, &line_.change(line_.first));
    Link& link = slab[star.arm[kDown].link];
    Vec<Real> sum = overlap(slope_, link);
    if (star.updates(kDown)) {
      close_corners(staple_, star, kSpatialDirections, &slab[line_.first]);
      add(staple_, step.half, slope_);
      update_links<kDagger>({&link}, &staple_, rule);
      if (step.restore) reunitarise(link);
    }
    sum += overlap(slope_, link);
    for (unsigned left = upright.carried; left; left &= left - 1) {
      const int top = star.arm[__builtin_ctz(left)].link;
      line_.place(slab[top], top, step.remaining);
    }
    return step.half * sum;
  }

  // The staples of the star's temporal link, with the slice `top` in place of these top links.
  __attribute__((noinline)) void close_corners(Link& out, const StarLinks& star, unsigned directions,
                                               const Link* top) {
    const Link* links[kDirections];
    for (unsigned left = directions; left; left &= left - 1) {
      const int j = __builtin_ctz(left);
      links[j] = &reader_.seen(top[star.arm[j].link - line_.first], star.arm[j].offset, shifted_[axis_of(j)]);
    }
    sum_products(out, [&](auto& sums) GLUEBALL_INLINE_LAMBDA {
      for (unsigned left = directions & ~kBackwardDirections; left; left &= left - 1) {
        const int j = __builtin_ctz(left);
        sums.template take_product<kPlain, kDagger>(corners_[j], *links[j]);
      }
      for (unsigned left = directions & kBackwardDirections; left; left &= left - 1) {
        const int j = __builtin_ctz(left);
        sums.template take_product<kPlain, kPlain>(corners_[j], *links[j]);
      }
    });
  }

  double coupling_;
  TopLine<Real, N> line_;
  StarReader<Real, N> reader_;
  StarSweeper<Real, N> sweeper_;
  std::vector<Upright> uprights_;
  Link corners_[kDirections], slope_, staple_;
  Link shifted_[kAxes];  // Only a backward arm can lie in another block.
};

}  // namespace glueball
