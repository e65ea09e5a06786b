// Sweeps of an action of plaquettes over a periodic lattice or a slab, a star at a time.
#pragma once

#include "algebra/link_update.hpp"
#include "product_sum.hpp"
#include "reunitarise.hpp"
#include "route.hpp"
#include "rules.hpp"
#include "star_reader.hpp"

namespace glueball {

template <class Real, int N>
class StarSweeper final : public Sweeper<Real, N> {
  using Link = Matrix<Real, N>;

 public:
  StarSweeper(const Blocks& blocks, Cover cover, const Weights& weights)
      : reader_(blocks),
        coupling_(weights.spatial),
        temporal_factor_(weights.temporal / weights.spatial),
        slab_(cover != Cover::kPeriodic),
        routes_(blocks, cover) {}

  void sweep(Field<Real, N>& field, uint8_t flags, Random<Real>& random) override {
    with_rule(flags, coupling_, random, [&](auto&& rule) {
      const std::vector<Stop>& route = flags & kTopOnly ? routes_.top : routes_.all;
      for (size_t n = 0; n < route.size(); ++n) {
        update_star(field, route[flags & kBackwards ? route.size() - 1 - n : n], flags, rule);
      }
    });
  }

 private:
  // One link at a time, between other work: the processor follows only so many misses at once.
  GLUEBALL_INLINE void prefetch(const Field<Real, N>& field) {
    if (prefetch_ == prefetch_end_) return;
    const char* link = reinterpret_cast<const char*>(&field[*prefetch_++]);
    GLUEBALL_UNROLL
    for (size_t offset = 0; offset < sizeof(Link); offset += 64) {
      __builtin_prefetch(link + offset, 0, 2);
    }
  }

  // corners_[i][j] leads from the tip of arm i to the tip of arm j, which lies on a later axis.
  template <bool Backwards, bool Unitary>
  __attribute__((noinline)) void find_corners(const Field<Real, N>& field, const StarLinks& star, int axis) {
    const int i = Backwards ? backwards(axis) : forwards(axis);
    const unsigned needed = star.updates(i) ? ~0u : star.arms;
    GLUEBALL_KEEP_LOOP
    for (int later = axis + 1; later < kAxes; ++later) {
      const int out = forwards(later), in = backwards(later);
      if (needed >> out & 1) reader_.template corner<Unitary>(corners_[i][out], field, star, i, out);
      if (needed >> in & 1) reader_.template corner<Unitary>(corners_[i][in], field, star, i, in);
    }
    if (axis > 0 || temporal_factor_ == 1) return;
    GLUEBALL_KEEP_LOOP
    for (int j = forwards(1); j < kDirections; ++j) {
      if (needed >> j & 1) scale(corners_[i][j], temporal_factor_);
    }
  }

  GLUEBALL_INLINE void find_forward_corners(const Field<Real, N>& field, const StarLinks& star, int axis) {
    const bool touches_top = slab_ && axis == 0 && star.site >= routes_.first_top_site;
    touches_top ? find_corners<false, false>(field, star, axis)
                : find_corners<false, N == 3>(field, star, axis);
  }

  // The action of arm i is -coupling Re tr(arm staple), with the arm pointing away from the star's site.
  __attribute__((noinline)) void staple(Link& out, const Field<Real, N>& field, int i) {
    sum_products(out, [&](auto& sums) GLUEBALL_INLINE_LAMBDA {
      // The larger groups come here once for each pass over the sum.
      repeat<N == 2 ? 3 : 1, true>([&](int) GLUEBALL_INLINE_LAMBDA { prefetch(field); });
      const int own = forwards(axis_of(i));
      const Link* corner = &corners_[0][i];
      GLUEBALL_KEEP_LOOP
      for (int j = 0; j < own; j += 2, corner += 2 * kDirections) {
        sums.template take_product<kDagger, kDagger>(corner[0], *arms_[j]);
        sums.template take_product<kDagger, kPlain>(corner[kDirections], *arms_[j + 1]);
      }
      corner = corners_[i] + own + 2;
      GLUEBALL_KEEP_LOOP
      for (int j = own + 2; j < kDirections; j += 2, corner += 2) {
        sums.template take_product<kPlain, kDagger>(corner[0], *arms_[j]);
        sums.template take_product<kPlain, kPlain>(corner[1], *arms_[j + 1]);
      }
    });
  }

  template <class Rule>
  void update_star(Field<Real, N>& field, const Stop& stop, uint8_t flags, Rule& rule) {
    const bool reverse = flags & kBackwards;
    const StarLinks& star = *stop.star;
    prefetch_ = stop.prefetches.data();
    prefetch_end_ = prefetch_ + stop.prefetches.size();
    for (int i = 0; i < kDirections; ++i) {
      arms_[i] = &reader_.borrow(field[star.arm[i].link], star.arm[i].offset, shifted_[axis_of(i)]);
    }
    // A staple needs the corners of the earlier axes.
    GLUEBALL_KEEP_LOOP
    for (int axis = 0; reverse && axis < kAxes; ++axis) {
      find_forward_corners(field, star, axis);
      find_corners<true, N == 3>(field, star, axis);
    }
    GLUEBALL_KEEP_LOOP
    for (int n = 0; n < kAxes; ++n) {
      const int axis = reverse ? kAxes - 1 - n : n, out = forwards(axis), in = backwards(axis);
      if (!reverse) find_forward_corners(field, star, axis);
      if (star.updates(out)) staple(staples_[0], field, out);
      if (!reverse) find_corners<true, N == 3>(field, star, axis);
      if (star.updates(in)) staple(staples_[1], field, in);
      if (star.updates(out) && star.updates(in)) {
        update_links<kPlain, kDagger>({arms_[out], arms_[in]}, staples_, rule);
      } else if (star.updates(out)) {
        update_links<kPlain>({arms_[out]}, staples_, rule);
      } else if (star.updates(in)) {
        update_links<kDagger>({arms_[in]}, staples_ + 1, rule);
      }
      for (int i : {out, in}) {
        if (!star.updates(i)) continue;
        if (flags & kReunitarise) reunitarise(*arms_[i]);
        reader_.put_back(field[star.arm[i].link], star.arm[i].offset, *arms_[i]);
      }
    }
  }

  StarReader<Real, N> reader_;
  Real coupling_, temporal_factor_;
  bool slab_;
  Routes routes_;
  const int *prefetch_, *prefetch_end_;
  Link* arms_[kDirections];
  Link corners_[kDirections][kDirections];
  Link staples_[2];
  Link shifted_[kAxes];  // Only a backward arm can lie in another block.
};

}  // namespace glueball
