// The stars of a sweep in turn, each with the links to fetch into the cache for the next one.
#pragma once

#include "star.hpp"

namespace glueball {

struct Stop {
  const StarLinks* star;
  std::vector<int> prefetches;
};

// The stars from `first_site` on. Prefetching all 56 links of a star costs about what it saves, so only
// those are listed that the latest stars have not read.
inline std::vector<Stop> plan_route(const std::vector<StarLinks>& stars, int first_site, int links) {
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

}  // namespace glueball
