// Sweeps of the Wilson action over a periodic lattice or a slab.
#pragma once

#include "link_update.hpp"
#include "product_sum.hpp"
#include "route.hpp"
#include "star_reader.hpp"
#include "unitary.hpp"

namespace glueball {

// What a sweep does, as bits. With none set it over-relaxes every free link.
enum SweepFlag : uint8_t {
  kHeatBath = 1,
  kTopOnly = 2,  // Only the stars on the last two slices of a slab.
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

template <class Real, int N>
class Sweeper {
  using Link = Matrix<Real, N>;

 public:
  Sweeper(const Blocks& blocks, Cover cover, double beta)
      : reader_(blocks), coupling_(beta / N), slab_(cover != Cover::kPeriodic), routes_(blocks, cover) {}

  // Links must lie in SU(N), but for those on the last slice of a slab.
  void sweep(Field<Real, N>& field, uint8_t flags, Random<Real>& random) {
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
    _Pragma("GCC unroll 32") for (size_t offset = 0; offset < sizeof(Link); offset += 64) {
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
        update_links<kPlain, kDagger>(std::array{arms_[out], arms_[in]}, staples_, rule);
      } else if (star.updates(out)) {
        update_links<kPlain>(std::array{arms_[out]}, staples_, rule);
      } else if (star.updates(in)) {
        update_links<kDagger>(std::array{arms_[in]}, staples_ + 1, rule);
      }
      for (int i : {out, in}) {
        if (!star.updates(i)) continue;
        if (flags & kReunitarise) reunitarise(*arms_[i]);
        reader_.put_back(field[star.arm[i].link], star.arm[i].offset, *arms_[i]);
      }
    }
  }

  StarReader<Real, N> reader_;
  Real coupling_;
  bool slab_;
  Routes routes_;
  const int *prefetch_, *prefetch_end_;
  Link* arms_[kDirections];
  Link corners_[kDirections][kDirections];
  Link staples_[2];
  Link shifted_[kAxes];  // Only a backward arm can lie in another block.
};

// The mean of Re tr(plaquette)/N on a periodic lattice.
template <class Real, int N>
LaneSum<Real> mean_plaquette(const Geometry& geometry, const Field<Real, N>& field) {
  LaneSum<Real> sum;
  Matrix<Real, N> one_way, other_way;
  for (int site = 0; site < geometry.sites(); ++site) {
    for (int i = forwards(0); i < kDirections; i += 2) {
      for (int j = i + 2; j < kDirections; j += 2) {
        product<kPlain, kPlain>(one_way, field[geometry.link(site, i)],
                                field[geometry.link(geometry.neighbour(site, i), j)]);
        product<kPlain, kPlain>(other_way, field[geometry.link(site, j)],
                                field[geometry.link(geometry.neighbour(site, j), i)]);
        sum.add(overlap(one_way, other_way));
      }
    }
  }
  for (double& lane : sum.lanes) lane /= double(N) * geometry.sites() * (kAxes * (kAxes - 1) / 2);
  return sum;
}

}  // namespace glueball
