// Sweeps of an action with rectangles. Spatial links are updated a straight line at a time: the links beside
// a line stay as they are meanwhile, so its links share their products. That takes 30 a link, and not 63.
#pragma once

#include "algebra/link_update.hpp"
#include "reunitarise.hpp"
#include "rules.hpp"
#include "walker.hpp"

namespace glueball {

// A staple leads from the start of its link to the end.
template <class Real, int N>
class LineSweeper final : public Sweeper<Real, N> {
  using Link = Matrix<Real, N>;

 public:
  LineSweeper(const Blocks& blocks, Cover cover, const Weights& weights)
      : block_(blocks.block),
        walker_(blocks),
        weights_(weights),
        cover_(cover),
        along_(*std::max_element(block_.extents.begin() + 1, block_.extents.end())) {}

  // Layer 2t has the spatial links of slice t, and layer 2t + 1 the temporal links from there.
  void sweep(Field<Real, N>& field, uint8_t flags, Random<Real>& random) override {
    const int under_top = 2 * block_.slices - 3;
    const int first = cover_ == Cover::kPeriodic ? 0 : flags & kTopOnly ? std::max(1, under_top - 1) : 1;
    const int end = cover_ == Cover::kPeriodic ? 2 * block_.slices : under_top + (cover_ == Cover::kSlab);
    sweep_layers(field, first, end, flags, random);
  }

  // Those that `Cover::kSlabBelowTop` leaves out.
  void sweep_under_top(Field<Real, N>& slab, uint8_t flags, Random<Real>& random) {
    sweep_layers(slab, 2 * block_.slices - 3, 2 * block_.slices - 2, flags, random);
  }

 private:
  // For a link of the line. `pair` is the sum of the ways round it and the next link together.
  struct Sums {
    Link plaquette, across, pair;
  };
  struct Position {
    Sums unweighted;
    Link fixed, pair;
  };

  __attribute__((noinline)) void sweep_layers(Field<Real, N>& field, int first, int end, uint8_t flags,
                                              Random<Real>& random) {
    links_ = &field[0];
    flags_ = flags;
    const int sites = block_.slice_sites();
    with_rule(flags, Real(1), random, [&](auto&& rule) {
      for (int n = 0; n < end - first; ++n) {
        const int layer = first + in_turn(n, end - first), origin = layer / 2 * sites;
        if (layer % 2) {
          for (int m = 0; m < sites; ++m) update_temporal(origin + in_turn(m, sites), rule);
        } else {
          for (int m = 0; m < kAxes - 1; ++m) update_lines(origin, 1 + in_turn(m, kAxes - 1), rule);
        }
      }
    });
  }

  int in_turn(int n, int count) const { return flags_ & kBackwards ? count - 1 - n : n; }

  template <class AnyRule>
  void update(Link& link, const Link& staple, AnyRule& rule) {
    update_links<kDagger>({&link}, &staple, rule);
    if (flags_ & kReunitarise) reunitarise(link);
  }

  template <class AnyRule>
  void update_temporal(int site, AnyRule& rule) {
    Link staple{};
    GLUEBALL_KEEP_LOOP
    for (int axis = 1; axis < kAxes; ++axis) {
      add_temporal_side<false>(staple, site, axis);
      add_temporal_side<true>(staple, site, axis);
    }
    scale(staple, Real(weights_.temporal_rectangle));
    update(links_[site * kAxes], staple, rule);
  }

  // In units of the rectangle's weight. A plaquette and the rectangle beyond it share their first and last
  // link.
  template <bool Backwards>
  __attribute__((noinline)) void add_temporal_side(Link& staple, int site, int axis) {
    const int out = Backwards ? backwards(axis) : forwards(axis);
    const Place start{site, 0}, near = walker_.step(start, out), far = walker_.step(near, out);
    const auto rung = [&](Place from, Place to, bool upper) -> const Link& {
      const Place foot = Backwards ? to : from;
      return read(upper ? walker_.step(foot, forwards(0)) : foot, axis, scratch_[0]);
    };
    const bool below_top = cover_ == Cover::kPeriodic || site < block_.sites() - 2 * block_.slice_sites();
    Link corner, inner;
    join<Backwards, kPlain>(true, corner, rung(near, far, false), read(far, 0, scratch_[1]));
    join<kPlain, !Backwards>(below_top, inner, corner, rung(near, far, true));
    add(inner, Real(weights_.temporal / weights_.temporal_rectangle), read(near, 0, scratch_[1]));
    product<Backwards, kPlain>(corner, rung(start, near, false), inner);
    product<kPlain, !Backwards, true>(staple, corner, rung(start, near, true));
  }

  template <class AnyRule>
  void update_lines(int origin, int axis, AnyRule& rule) {
    const int length = block_.extents[axis], lines = block_.slice_sites() / length;
    const int stride = block_.neighbour(0, forwards(axis));
    for (int n = 0; n < lines; ++n) {
      const int line = in_turn(n, lines), first = origin + line / stride * stride * length + line % stride;
      sum_beside(first, axis, length);
      for (int m = 0; m < length; ++m) {
        const int position = in_turn(m, length), site = first + position * stride;
        update(links_[site * kAxes + axis], closed_staple(site, axis, position, length), rule);
      }
    }
  }

  // With the line's own links as they are now.
  __attribute__((noinline)) const Link& closed_staple(int site, int axis, int position, int length) {
    const Place ahead = walker_.step({site, 0}, forwards(axis)),
                behind = walker_.step({site, 0}, backwards(axis));
    Link& staple = along_[position].fixed;
    product<kPlain, kDagger, true>(staple, along_[position].pair, read(ahead, axis, scratch_[0]));
    const Link& pair =
        walker_.seen(along_[(position ? position : length) - 1].pair, behind.offset, scratch_[1]);
    product<kDagger, kPlain, true>(staple, read(behind, axis, scratch_[0]), pair);
    return staple;
  }

  __attribute__((noinline)) void sum_beside(int first, int axis, int length) {
    add_side<false, true>(first, axis, length, 0);
    add_side<true, false>(first, axis, length, 0);
    for (int n = 0; n < length; ++n) {
      Position& own = along_[n];
      scale(own.fixed = own.unweighted.plaquette, Real(weights_.temporal));
      scale(own.pair = own.unweighted.pair, Real(weights_.temporal_rectangle));
    }
    const int one = axis == 1 ? 2 : 1, other = axis == 3 ? 2 : 3;
    add_side<false, true>(first, axis, length, one);
    add_side<true, false>(first, axis, length, one);
    add_side<false, false>(first, axis, length, other);
    add_side<true, false>(first, axis, length, other);
    for (int n = 0; n < length; ++n) {
      Position& own = along_[n];
      add(own.fixed, Real(weights_.spatial), own.unweighted.plaquette);
      add(own.fixed, Real(weights_.spatial_rectangle), own.unweighted.across);
      add(own.pair, Real(weights_.spatial_rectangle), own.unweighted.pair);
    }
  }

  // The loops on one side of the line, in the plane with the axis `side`. None is two links long in time.
  // Two staples in a row go round a rectangle, since the rung between them cancels.
  template <bool Backwards, bool First>
  __attribute__((noinline)) void add_side(int first, int axis, int length, int side) {
    const int out = Backwards ? backwards(side) : forwards(side);
    const bool unitary = side || Backwards || cover_ == Cover::kPeriodic;
    Link shifted[2], doubles[2], staples[3], corner;
    const Link *rungs[2], *last_staple = nullptr;
    Place here{first, 0}, beside[2][2];
    for (int n = 0; n <= length; ++n, here = walker_.step(here, forwards(axis))) {
      const int now = n % 2, before = 1 - now;
      const Place near = beside[now][0] = walker_.step(here, out),
                  far = beside[now][1] = walker_.step(near, out);
      rungs[now] = &read(Backwards ? near : here, side, shifted[now]);
      if (side)
        join<Backwards, Backwards>(true, doubles[now], *rungs[now],
                                   read(Backwards ? far : near, side, scratch_[0]));
      if (n == 0) continue;

      Sums& sums = along_[n - 1].unweighted;
      Link& staple = staples[n == 1 ? 2 : now];
      join<Backwards, kPlain>(unitary, corner, *rungs[before], read(beside[before][0], axis, scratch_[0]));
      join<kPlain, !Backwards>(unitary, staple, corner, *rungs[now]);
      First ? assign<kPlain>(sums.plaquette, staple) : add(sums.plaquette, Real(1), staple);
      if (last_staple) product<kPlain, kPlain, !First>(along_[n - 2].unweighted.pair, *last_staple, staple);
      if (n == length)
        product<kPlain, kPlain, !First>(sums.pair, staple,
                                        walker_.seen(staples[2], here.offset, scratch_[0]));
      last_staple = &staple;
      if (side) {
        join<kPlain, kPlain>(true, corner, doubles[before], read(beside[before][1], axis, scratch_[0]));
        product<kPlain, kDagger, !First>(sums.across, corner, doubles[now]);
      }
    }
  }

  template <bool DaggerA, bool DaggerB>
  static GLUEBALL_INLINE void join(bool unitary, Link& out, const Link& a, const Link& b) {
    N == 3 && unitary ? unitary_product<DaggerA, DaggerB>(out, a, b) : product<DaggerA, DaggerB>(out, a, b);
  }

  GLUEBALL_INLINE const Link& read(Place place, int axis, Link& scratch) const {
    return walker_.read(links_, place, axis, scratch);
  }

  const Geometry block_;
  Walker<Real, N> walker_;
  Weights weights_;
  Cover cover_;
  std::vector<Position> along_;
  Link* links_ = nullptr;
  uint8_t flags_ = 0;
  Link scratch_[2];
};

}  // namespace glueball
