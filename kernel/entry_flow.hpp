// The entry point of the Wilson flow.
#pragma once

#include "arrays.hpp"
#include "flow.hpp"

namespace glueball {

// Takes `steps[n]` steps before measurement n, with their sizes one after another in `sizes`.
// Adds Flow::Sums to `sums`, which is [replica, n, 3].
template <class Real, int N>
void flow(Links<Real> links, double xi, List<const double> sizes, List<const uint32_t> steps, Cuts cuts,
          FlowSums sums) {
  const Blocks blocks = blocks_of(links, cuts);
  require(std::accumulate(steps.data(), steps.data() + steps.size(), size_t{0}) == sizes.size(),
          "one size is needed for each step");
  require(sums.shape(0) == links.shape(0) && sums.shape(1) == steps.size(),
          "three sums are needed for each replica and measurement");
  Field<Real, N> field(blocks.block.links());
  const auto flow = std::make_unique<Flow<Real, N>>(blocks, xi);
  const auto work = [&](size_t first, int count) {
    field.load(replica(links, first), count, blocks);
    const double* size = sizes.data();
    for (size_t n = 0; n < steps.size(); ++n) {
      for (uint32_t step = 0; step < steps(n); ++step) flow->step(field, *size++);
      const auto [magnetic, electric, charge] = flow->measure(field);
      for (int lane = 0; lane < count * blocks.count(); ++lane) {
        sums(first + lane / blocks.count(), n, 0) += magnetic.lanes[lane];
        sums(first + lane / blocks.count(), n, 1) += electric.lanes[lane];
        sums(first + lane / blocks.count(), n, 2) += charge.lanes[lane];
      }
    }
    field.store(replica(links, first), count, blocks);
  };
  for_each_vector<Real>(links.shape(0), work, blocks.count());
}

}  // namespace glueball
