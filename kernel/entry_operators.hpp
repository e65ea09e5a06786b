// The entry points that smear and block time slices, and measure Wilson loops on them.
#pragma once

#include "arrays.hpp"
#include "loops.hpp"
#include "smearing.hpp"

namespace glueball {

inline LoopProgram checked_program(Instructions paths, Instructions traces, Instructions sums, Waves waves) {
  const auto below = [](int32_t index, size_t end) { return index >= 0 && size_t(index) < end; };
  LoopProgram program{{}, {}, {}, waves.data()};
  for (size_t n = 0; n < paths.shape(0); ++n) {
    require((paths(n, 0) == kNoParent || below(paths(n, 0), n)) && below(paths(n, 1), kDirections) &&
                axis_of(paths(n, 1)) > 0,
            "a path must extend an earlier one by a spatial step");
    program.paths.push_back({paths(n, 0), paths(n, 1)});
  }
  for (size_t n = 0; n < traces.shape(0); ++n) {
    require(below(traces(n, 0), paths.shape(0)) && below(traces(n, 1), paths.shape(0)),
            "a trace must join two paths");
    program.traces.push_back({traces(n, 0), traces(n, 1)});
  }
  for (size_t n = 0; n < sums.shape(0); ++n) {
    require(below(sums(n, 0), traces.shape(0)) && below(sums(n, 1), waves.shape(0)),
            "a sum must name a trace and a wave");
    program.sums.push_back({sums(n, 0), sums(n, 1)});
  }
  return program;
}

// Each time slice takes a lane. `levels` are rising numbers of smearing steps; `out` is [slice, level, sum].
template <class Real, int N>
void loop_sums(ConstLinks<Real> slices, int span, double alpha, List<const int32_t> levels,
               Instructions paths, Instructions traces, Instructions sums, Waves waves, LoopSums out) {
  const Geometry geometry = geometry_of(slices, span);
  require(geometry.slices == 1, "loops are measured on single time slices");
  require(waves.shape(1) == size_t(geometry.sites()), "a wave needs one phase for each site");
  require(out.shape(0) == slices.shape(0) && out.shape(1) == levels.size() && out.shape(2) == sums.shape(0),
          "one result is needed for each slice, level and sum");
  const LoopProgram program = checked_program(paths, traces, sums, waves);
  LoopMeter<Real, N> meter(geometry, program);
  Field<Real, N> field(geometry.links()), smeared(geometry.links());
  std::fill_n(out.data(), out.size(), 0);
  for_each_vector<Real>(slices.shape(0), [&](size_t first, int count) {
    field.load(replica(slices, first), count);
    int steps = 0;
    for (size_t level = 0; level < levels.size(); ++level) {
      for (; steps < levels(level); ++steps) {
        smear(geometry, smeared, field, alpha);
        std::swap(field, smeared);
      }
      meter.measure(field, &out(first, level, 0), out.shape(1) * out.shape(2), count);
    }
  });
}

// Blocks after a step of smearing for each alpha. `out` has the size of `slices`, or half of it along each
// axis.
template <class Real, int N>
void block_slices(ConstLinks<Real> slices, int span, List<const double> alphas, Links<Real> out) {
  const Geometry fine = geometry_of(slices, span), coarse = geometry_of(out);
  require(fine.slices == 1 && coarse.slices == 1 && out.shape(0) == slices.shape(0) && alphas.size() >= 1,
          "each single time slice is smeared at least once, and blocked into another");
  require(fine.extents[1] == coarse.extents[1] || (fine.extents[1] == 2 * coarse.extents[1] && span == 1),
          "blocking keeps all sites, or every other one");
  Field<Real, N> field(fine.links()), smeared(fine.links()), blocked(coarse.links());
  for_each_vector<Real>(slices.shape(0), [&](size_t first, int count) {
    field.load(replica(slices, first), count);
    for (size_t step = 0; step + 1 < alphas.size(); ++step) {
      smear(fine, smeared, field, alphas(step));
      std::swap(field, smeared);
    }
    block(fine, coarse, blocked, smeared, field, alphas(alphas.size() - 1));
    blocked.store(replica(out, first), count);
  });
}

}  // namespace glueball
