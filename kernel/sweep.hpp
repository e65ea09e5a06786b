// Sweeps of the Wilson action over a periodic lattice or a slab.
#pragma once

#include "field.hpp"
#include "star.hpp"
#include "subgroup.hpp"
#include "unitary.hpp"

namespace glueball {

// What a sweep does, as bits. With none set it over-relaxes every free link.
enum SweepFlag : uint8_t {
  kHeatBath = 1,
  kTopOnly = 2,  // Only the stars on the last two slices of a slab.
  kReunitarise = 4,
};

template <class Real, int N>
class Sweeper {
  using Link = Matrix<Real, N>;

 public:
  Sweeper(const Geometry& geometry, bool slab, double beta)
      : geometry_(geometry), coupling_(beta / N), stars_(cover_with_stars(geometry, slab)) {
    const int first_site = (geometry.slices - 2) * geometry.slice_sites();
    for (Star star : stars_) {
      if (star.site >= first_site) top_stars_.push_back(star);
    }
  }

  void sweep(Field<Real, N>& field, uint8_t flags, Random<Real>& random) {
    if (flags & kHeatBath) {
      sweep_with(field, flags, HeatBath<Real>{coupling_, random});
    } else {
      sweep_with(field, flags, Overrelaxation{});
    }
  }

 private:
  // Smaller fields stay close enough to the core that prefetching only costs.
  static constexpr size_t kCachedBytes = 4 << 20;

  template <class Rule>
  void sweep_with(Field<Real, N>& field, uint8_t flags, Rule rule) {
    const auto& stars = flags & kTopOnly ? top_stars_ : stars_;
    const bool prefetch = field.size() * sizeof(Link) > kCachedBytes;
    for (size_t n = 0; n < stars.size(); ++n) {
      const int next_site = prefetch && n + 1 < stars.size() ? stars[n + 1].site : kNoSite;
      update_star(field, stars[n], next_site, flags & kReunitarise, rule);
    }
  }

  static constexpr int kNoSite = -1;

  static GLUEBALL_INLINE void prefetch_link(const Link& link) {
    _Pragma("GCC unroll 32") for (size_t offset = 0; offset < sizeof(Link); offset += 64) {
      __builtin_prefetch(reinterpret_cast<const char*>(&link) + offset, 0, 2);
    }
  }

  // The link that leaves the tip of arm i in direction j.
  int rim(int site, int i, int j) const { return geometry_.link(geometry_.neighbour(site, i), j); }

  // The two links from the tip of arm i to the tip of arm j, round the far corner of their plaquette.
  GLUEBALL_INLINE void corner(Link& out, const Field<Real, N>& field, int site, int i, int j) const {
    const Link &first = field[rim(site, i, j)], &second = field[rim(site, j, i)];
    if (is_backwards(j)) {
      is_backwards(i) ? product<kDagger, kPlain>(out, first, second)
                      : product<kDagger, kDagger>(out, first, second);
    } else {
      is_backwards(i) ? product<kPlain, kPlain>(out, first, second)
                      : product<kPlain, kDagger>(out, first, second);
    }
  }

  // The action of arm i is -coupling Re tr(arm staple).
  __attribute__((noinline)) void staple(Link& out, const Field<Real, N>& field, Star star, int next_site,
                                        int i) {
    const unsigned others = ((1u << kDirections) - 1) ^ (3u << forwards(axis_of(i)));
    const unsigned shared = others & star.arms & ((1u << i) - 1), fresh = others ^ shared;
    for (unsigned left = fresh; left; left &= left - 1) {
      const int j = __builtin_ctz(left);
      if (next_site != kNoSite) prefetch_link(field[rim(next_site, i, j)]);
      corner(corners_[i][j], field, star.site, i, j);
    }
    GLUEBALL_KEEP_LOOP
    for (int first = 0; first < N; first += RowSums<Real, N>::kRows) {
      RowSums<Real, N> rows(first);
      for (unsigned left = fresh; left; left &= left - 1) {
        const int j = __builtin_ctz(left);
        rows.template take_product<kPlain, kDagger>(corners_[i][j], arms_[j]);
      }
      for (unsigned left = shared; left; left &= left - 1) {
        const int j = __builtin_ctz(left);
        if (next_site != kNoSite && first == 0) prefetch_link(field[rim(next_site, i, j)]);
        rows.template take_product<kDagger, kDagger>(corners_[j][i], arms_[j]);
      }
      rows.store(out);
    }
  }

  template <class Rule>
  void update_star(Field<Real, N>& field, Star star, int next_site, bool restore, Rule& rule) {
    GLUEBALL_KEEP_LOOP
    for (int i = 0; i < kDirections; ++i) {
      const Link& link = field[geometry_.link(star.site, i)];
      is_backwards(i) ? assign<kDagger>(arms_[i], link) : assign<kPlain>(arms_[i], link);
    }
    for (int axis = 0; axis < kAxes; ++axis) {
      const int first = star.updates(forwards(axis)) ? forwards(axis) : backwards(axis);
      const int count = star.updates(forwards(axis)) + star.updates(backwards(axis));
      for (int n = 0; n < count; ++n) staple(staples_[n], field, star, next_site, first + n);
      if (count == 2) update_links<2>(arms_ + first, staples_, rule);
      if (count == 1) update_links<1>(arms_ + first, staples_, rule);
      for (int i = first; i < first + count; ++i) {
        if (next_site != kNoSite) prefetch_link(field[geometry_.link(next_site, i)]);
        if (restore) reunitarise(arms_[i]);
        Link& link = field[geometry_.link(star.site, i)];
        is_backwards(i) ? assign<kDagger>(link, arms_[i]) : assign<kPlain>(link, arms_[i]);
      }
    }
  }

  const Geometry& geometry_;
  Real coupling_;
  std::vector<Star> stars_, top_stars_;
  Link arms_[kDirections];  // Turned to point away from the star's site.
  Link corners_[kDirections][kDirections];
  Link staples_[2];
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
