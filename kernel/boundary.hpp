// The pull of a slab's interior on a fixed boundary, and the work that moving the boundary takes.
#pragma once

#include "path.hpp"
#include "walker.hpp"

namespace glueball {

// A boundary link lies in one temporal plaquette, whose other three links make its staple, and in two
// temporal rectangles. Their sum P is its pull: -S holds the link V as Re tr(V P^dagger), times the temporal
// weight.
template <class Real, int N>
class Pulls {
  using Link = Matrix<Real, N>;

 public:
  Pulls(const Blocks& blocks, const Weights& weights)
      : walker_(blocks),
        sites_(blocks.block.slice_sites()),
        top_(blocks.block.sites() - sites_),
        rectangle_(weights.temporal_rectangle / weights.temporal),
        pulls_(sites_ * kAxes),
        pairs_(rectangle_ ? sites_ * kAxes : 0) {}

  // As a time slice without temporal links, which the next call overwrites. `own` is the boundary's slice.
  template <bool Top>
  const Field<Real, N>& find(const Field<Real, N>& slab, const Link* own) {
    Link corner;
    each_link([&](Place here, int axis, int link) {
      const Place inside =
          walker_.step({Top ? top_ + here.site : here.site, 0}, Top ? backwards(0) : forwards(0));
      const Place foot = Top ? inside : here;
      product<Top, kPlain>(corner, slab[foot.site * kAxes], slab[inside.site * kAxes + axis]);
      product<kPlain, !Top>(pulls_[link], corner, read(&slab[0], foot, forwards(axis), 0, 0));
    });
    if (rectangle_) add_rectangles(own);
    return pulls_;
  }

  template <class Visit>
  void each_link(Visit visit) const {
    for (int site = 0; site < sites_; ++site) {
      GLUEBALL_KEEP_LOOP
      for (int axis = 1; axis < kAxes; ++axis) visit(Place{site, 0}, axis, site * kAxes + axis);
    }
  }

 private:
  const Link& read(const Link* links, Place from, int direction, int axis, int scratch) {
    return walker_.read(links, walker_.step(from, direction), axis, scratch_[scratch]);
  }

  // Two staples in a row go round a rectangle, since the temporal link between them cancels.
  __attribute__((noinline)) void add_rectangles(const Link* own) {
    each_link([&](Place here, int axis, int link) {
      product<kPlain, kPlain>(pairs_[link], pulls_[link], read(&pulls_[0], here, forwards(axis), axis, 0));
    });
    each_link([&](Place here, int axis, int link) {
      Link sum;
      product<kPlain, kDagger>(sum, pairs_[link], read(own, here, forwards(axis), axis, 0));
      product<kDagger, kPlain, true>(sum, read(own, here, backwards(axis), axis, 0),
                                     read(&pairs_[0], here, backwards(axis), axis, 1));
      add(pulls_[link], rectangle_, sum);
    });
  }

  Walker<Real, N> walker_;
  int sites_, top_;
  Real rectangle_;
  Field<Real, N> pulls_, pairs_;
  Link scratch_[2];
};

template <class Real, int N>
class MovingTop : public TopLine<Real, N> {
 public:
  MovingTop(const Blocks& blocks, const Weights& weights)
      : TopLine<Real, N>(blocks.block),
        weight_(weights.temporal),
        pulls_(blocks, weights),
        middle_(blocks.block.slice_sites() * kAxes) {}

  // Adds each lane's part of minus the change of S between two fractions of the way. S is at most quadratic
  // along the line, so its slope in the middle gives that exactly.
  __attribute__((noinline)) void add_gain(LaneSum<Real>& gain, const Field<Real, N>& slab, double from,
                                          double to) {
    this->place_all(&middle_[0], 1 - (from + to) / 2);
    const Field<Real, N>& pulls = pulls_.template find<true>(slab, &middle_[0]);
    const Real factor = weight_ * (to - from);
    pulls_.each_link([&](Place, int, int link) {
      gain.add(factor * overlap(this->change(this->first + link), pulls[link]));
    });
  }

 private:
  double weight_;
  Pulls<Real, N> pulls_;
  Field<Real, N> middle_;
};

}  // namespace glueball
