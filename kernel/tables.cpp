// Fills the tables of neighbours, stars and routes. They depend on neither the group nor the instruction set,
// so this is compiled once for all.
#include <algorithm>
#include <cstdint>
#include <numeric>

#include "route.hpp"

namespace glueball {

Geometry::Geometry(int slices, std::array<int, 3> space, int span)
    : slices(slices), extents{slices, space[0], space[1], space[2]}, neighbours_(sites()) {
  const int stride[kAxes] = {slice_sites(), extents[2] * extents[3], extents[3], 1};
  for (int site = 0; site < sites(); ++site) {
    const auto x = coordinates(site);
    for (int axis = 0; axis < kAxes; ++axis) {
      const int extent = extents[axis], step = span % extent;
      neighbours_[site][forwards(axis)] = site + stride[axis] * (step - extent * (x[axis] + step >= extent));
      neighbours_[site][backwards(axis)] = site - stride[axis] * (step - extent * (x[axis] < step));
    }
  }
}

int Blocks::lane_at(int lane, int offset) const {
  int found = lane - lane % count(), digits = offset + kFurthestOffset;
  for (int axis = 2, stride = 1; axis >= 0; stride *= cuts_[axis--], digits /= 3) {
    found += (lane / stride + digits % 3 - 1 + cuts_[axis]) % cuts_[axis] * stride;
  }
  return found;
}

size_t Blocks::corner(int lane) const {
  std::array<int, kAxes> x{};
  for (int axis = 2; axis >= 0; lane /= cuts_[axis--]) {
    x[axis + 1] = lane % cuts_[axis] * block.extents[axis + 1];
  }
  return number(x);
}

int Blocks::crossing(int site, int direction) const {
  constexpr int kDigit[kAxes] = {0, 9, 3, 1};
  const int axis = axis_of(direction), next = block.neighbour(site, direction);
  if (axis == 0 || cuts_[axis - 1] == 1) return 0;
  return kDigit[axis] * (is_backwards(direction) ? -(next > site) : next < site);
}

std::vector<std::array<Place, kDirections>> neighbours_of(const Blocks& blocks) {
  std::vector<std::array<Place, kDirections>> all(blocks.block.sites());
  for (int site = 0; site < blocks.block.sites(); ++site) {
    for (int i = 0; i < kDirections; ++i) all[site][i] = blocks.neighbour(site, i);
  }
  return all;
}

StarLinks::StarLinks(Star star, const Blocks& blocks) : Star(star) {
  for (int i = 0; i < kDirections; ++i) {
    arm[i] = blocks.link(site, i);
    for (int j = 0; j < kDirections; ++j) rim[i][j] = blocks.link_after(site, i, j);
  }
}

// Interleaves the bits of the coordinates: sites that are close in this order are close on the lattice.
static uint64_t morton_key(const std::array<int, kAxes>& x) {
  uint64_t key = 0;
  for (int bit = 15; bit >= 0; --bit) {
    for (int axis = 0; axis < kAxes; ++axis) key = key << 1 | (x[axis] >> bit & 1);
  }
  return key;
}

std::vector<Star> cover_with_stars(const Geometry& geometry, Cover cover) {
  const bool slab = cover != Cover::kPeriodic;
  std::vector<unsigned> arms(geometry.sites());
  std::vector<uint64_t> keys(geometry.sites());
  for (int site = 0; site < geometry.sites(); ++site) {
    const auto x = geometry.coordinates(site);
    keys[site] = morton_key(x);
    for (int axis = 0; axis < kAxes; ++axis) {
      if (slab && (x[0] == geometry.slices - 1 || (x[0] == 0 && axis > 0))) continue;
      // A link belongs to its even end. Across an odd extent both ends may be alike, which does no harm.
      if (std::accumulate(x.begin(), x.end(), 0) % 2 == 0) {
        arms[site] |= 1u << forwards(axis);
      } else {
        arms[geometry.neighbour(site, forwards(axis))] |= 1u << backwards(axis);
      }
    }
  }
  std::vector<Star> stars;
  const int end = geometry.sites() - (cover == Cover::kSlabBelowTop) * geometry.slice_sites();
  for (int site = 0; site < end; ++site) {
    if (arms[site]) stars.push_back({site, arms[site]});
  }
  std::sort(stars.begin(), stars.end(), [&](Star a, Star b) { return keys[a.site] < keys[b.site]; });
  return stars;
}

std::vector<TopStar> cover_top(const Geometry& geometry) {
  const int first = geometry.sites() - geometry.slice_sites();
  std::vector<TopStar> all(geometry.slice_sites()), needed;
  for (Star star : cover_with_stars(geometry, Cover::kSlab)) {
    if (star.site >= first) all[star.site - first].star = star;
  }
  for (int site = first; site < geometry.sites(); ++site) {
    all[site - first].star.site = site;
    for (int axis = 1; axis < kAxes; ++axis) {
      TopStar& ahead = all[geometry.neighbour(site, forwards(axis)) - first];
      if (ahead.star.arms) {
        ahead.carried |= 1u << backwards(axis);
      } else {
        all[site - first].carried |= 1u << forwards(axis);
      }
    }
  }
  std::copy_if(all.begin(), all.end(), std::back_inserter(needed), [](TopStar top) { return top.carried; });
  return needed;
}

// The stars from `first_site` on. Prefetching all 56 links of a star costs about what it saves, so only
// those are listed that the latest stars have not read.
static std::vector<Stop> plan_route(const std::vector<StarLinks>& stars, int first_site, int links) {
  constexpr int kCachedField = 1500, kRecentLinks = 200;  // In links. Smaller fields need no prefetching.
  std::vector<Stop> route;
  for (const StarLinks& star : stars) {
    if (star.site >= first_site) route.push_back({&star, {}});
  }
  if (links <= kCachedField) return route;
  std::vector<int64_t> last_read(links, -kRecentLinks);
  int64_t misses = 0;
  for (size_t n = 1; n < route.size(); ++n) {
    const StarLinks& star = *route[n].star;
    const auto read = [&](Address address) {
      if (misses - last_read[address.link] >= kRecentLinks) {
        route[n - 1].prefetches.push_back(address.link);
        ++misses;
      }
      last_read[address.link] = misses;
    };
    for (Address arm : star.arm) read(arm);
    for (int i = 0; i < kDirections; ++i) {
      for (int j = 0; j < kDirections; ++j) {
        if (axis_of(i) != axis_of(j) && (star.updates(i) || star.updates(j))) read(star.rim[i][j]);
      }
    }
  }
  return route;
}

static std::vector<StarLinks> with_links(const std::vector<Star>& stars, const Blocks& blocks) {
  std::vector<StarLinks> linked;
  linked.reserve(stars.size());
  for (Star star : stars) linked.emplace_back(star, blocks);
  return linked;
}

Routes::Routes(const Blocks& blocks, Cover cover)
    : first_top_site((blocks.block.slices - 2) * blocks.block.slice_sites()) {
  stars_ = with_links(cover_with_stars(blocks.block, cover), blocks);
  all = plan_route(stars_, 0, blocks.block.links());
  top = plan_route(stars_, first_top_site, blocks.block.links());
}

Routes::~Routes() = default;

static std::vector<Star> star_on_every_site(const Geometry& geometry) {
  std::vector<std::pair<uint64_t, int>> order;
  for (int site = 0; site < geometry.sites(); ++site)
    order.emplace_back(morton_key(geometry.coordinates(site)), site);
  std::sort(order.begin(), order.end());
  std::vector<Star> stars;
  for (auto [key, site] : order) stars.push_back({site, ~0u});
  return stars;
}

// A link moves as soon as the last star has read it, while it is still in the cache.
static std::vector<Move> plan_moves(const std::vector<StarLinks>& stars, int links) {
  std::vector<int> last_reader(links);
  for (int n = 0; n < int(stars.size()); ++n) {
    for (int i = 0; i < kDirections; ++i) {
      last_reader[stars[n].arm[i].link] = n;
      for (int j = 0; j < kDirections; ++j) {
        if (axis_of(i) != axis_of(j)) last_reader[stars[n].rim[i][j].link] = n;
      }
    }
  }
  std::vector<Move> moves;
  moves.reserve(links);
  for (const StarLinks& star : stars) {
    for (int i = 0; i < kDirections; ++i) {
      if (!star.updates(i)) continue;
      moves.push_back({star.arm[i], is_backwards(i), int(moves.size()), last_reader[star.arm[i].link]});
    }
  }
  std::stable_sort(moves.begin(), moves.end(), [](Move a, Move b) { return a.after_star < b.after_star; });
  return moves;
}

FlowRoutes::FlowRoutes(const Blocks& blocks)
    : stage_stars_(with_links(cover_with_stars(blocks.block, Cover::kPeriodic), blocks)),
      site_stars_(with_links(star_on_every_site(blocks.block), blocks)) {
  stage = plan_route(stage_stars_, 0, blocks.block.links());
  sites = plan_route(site_stars_, 0, blocks.block.links());
  moves = plan_moves(stage_stars_, blocks.block.links());
}

FlowRoutes::~FlowRoutes() = default;

}  // namespace glueball
