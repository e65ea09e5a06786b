// Sweeps of the Wilson action over a periodic lattice or a slab.
#pragma once

#include "star_reader.hpp"
#include "subgroup.hpp"
#include "unitary.hpp"

namespace glueball {

// What a sweep does, as bits. With none set it over-relaxes every free link.
enum SweepFlag : uint8_t {
  kHeatBath = 1,
  kTopOnly = 2,  // Only the stars on the last two slices of a slab.
  kReunitarise = 4,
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
  Sweeper(const Blocks& blocks, Cover cover, double beta) : reader_(blocks), coupling_(beta / N) {
    const int first_top_site = (blocks.block.slices - 2) * blocks.block.slice_sites();
    const auto stars = cover_with_stars(blocks.block, cover);
    stars_.reserve(stars.size());
    for (Star star : stars) {
      all_.push_back(&stars_.emplace_back(star, blocks));
      if (star.site >= first_top_site) top_.push_back(all_.back());
    }
  }

  void sweep(Field<Real, N>& field, uint8_t flags, Random<Real>& random) {
    with_rule(flags, coupling_, random, [&](auto rule) { sweep_with(field, flags, rule); });
  }

 private:
  // Smaller fields stay close enough to the core that prefetching only costs.
  static constexpr size_t kCachedBytes = 4 << 20;

  template <class Rule>
  void sweep_with(Field<Real, N>& field, uint8_t flags, Rule rule) {
    const auto& stars = flags & kTopOnly ? top_ : all_;
    const bool prefetch = field.size() * sizeof(Link) > kCachedBytes;
    for (size_t n = 0; n < stars.size(); ++n) {
      const StarLinks* next = prefetch && n + 1 < stars.size() ? stars[n + 1] : nullptr;
      update_star(field, *stars[n], next, flags & kReunitarise, rule);
    }
  }

  static GLUEBALL_INLINE void prefetch_link(const Link& link) {
    _Pragma("GCC unroll 32") for (size_t offset = 0; offset < sizeof(Link); offset += 64) {
      __builtin_prefetch(reinterpret_cast<const char*>(&link) + offset, 0, 2);
    }
  }

  // The action of arm i is -coupling Re tr(arm staple).
  __attribute__((noinline)) void staple(Link& out, const Field<Real, N>& field, const StarLinks& star,
                                        const StarLinks* next, int i) {
    const unsigned others = ((1u << kDirections) - 1) ^ (3u << forwards(axis_of(i)));
    const unsigned shared = others & star.arms & ((1u << i) - 1), fresh = others ^ shared;
    for (unsigned left = fresh; left; left &= left - 1) {
      const int j = __builtin_ctz(left);
      if (next) prefetch_link(field[next->rim[i][j].link]);
      reader_.corner(corners_[i][j], field, star, i, j);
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
        if (next && first == 0) prefetch_link(field[next->rim[i][j].link]);
        rows.template take_product<kDagger, kDagger>(corners_[j][i], arms_[j]);
      }
      rows.store(out);
    }
  }

  template <class Rule>
  void update_star(Field<Real, N>& field, const StarLinks& star, const StarLinks* next, bool restore,
                   Rule& rule) {
    GLUEBALL_KEEP_LOOP
    for (int i = 0; i < kDirections; ++i) {
      const Link& link = reader_.seen(field[star.arm[i].link], star.arm[i].offset, shifted_);
      is_backwards(i) ? assign<kDagger>(arms_[i], link) : assign<kPlain>(arms_[i], link);
    }
    for (int axis = 0; axis < kAxes; ++axis) {
      const int first = star.updates(forwards(axis)) ? forwards(axis) : backwards(axis);
      const int count = star.updates(forwards(axis)) + star.updates(backwards(axis));
      for (int n = 0; n < count; ++n) staple(staples_[n], field, star, next, first + n);
      if (count == 2) update_links<2>(arms_ + first, staples_, rule);
      if (count == 1) update_links<1>(arms_ + first, staples_, rule);
      for (int i = first; i < first + count; ++i) {
        if (next) prefetch_link(field[next->arm[i].link]);
        if (restore) reunitarise(arms_[i]);
        const Link& arm = reader_.seen(arms_[i], -star.arm[i].offset, shifted_);
        Link& link = field[star.arm[i].link];
        is_backwards(i) ? assign<kDagger>(link, arm) : assign<kPlain>(link, arm);
      }
    }
  }

  StarReader<Real, N> reader_;
  Real coupling_;
  std::vector<StarLinks> stars_;
  std::vector<const StarLinks*> all_, top_;
  Link arms_[kDirections];  // Turned to point away from the star's site.
  Link corners_[kDirections][kDirections];
  Link staples_[2], shifted_;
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
