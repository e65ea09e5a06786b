// The entry points that update, anneal and align gauge fields, and that measure their action.
#pragma once

#include "algebra/site_loops.hpp"
#include "align.hpp"
#include "arrays.hpp"
#include "line_annealer.hpp"
#include "star_annealer.hpp"
#include "telescope.hpp"

namespace glueball {

template <class Real>
void require_slice_for(const ConstLinks<Real>& slice, const Links<Real>& links) {
  require(slice.shape(0) == links.shape(0) && slice.shape(1) == 1 &&
              geometry_of(slice).extents[1] == int(links.shape(2)),
          "one time slice of the same size is needed for each replica");
}

inline void require_room(const Blocks& blocks, const Weights& weights) {
  for (int axis = 1; axis < kAxes; ++axis) {
    require(!weights.has_rectangles() || blocks.block.extents[axis] >= 3,
            "rectangles need blocks of 3 sites a side");
  }
}

template <class Real, int N>
std::unique_ptr<Sweeper<Real, N>> make_sweeper(const Blocks& blocks, Cover cover, const Weights& weights) {
  require_room(blocks, weights);
  if (weights.has_rectangles()) return std::make_unique<LineSweeper<Real, N>>(blocks, cover, weights);
  return std::make_unique<StarSweeper<Real, N>>(blocks, cover, weights);
}

// One sweep a step is annealing, and several are the telescopic product.
template <class Real, int N>
std::unique_ptr<Mover<Real, N>> make_mover(const Blocks& blocks, const Weights& weights, size_t samples) {
  require_room(blocks, weights);
  if (samples > 1)
    return std::make_unique<Telescope<Real, N>>(blocks, weights,
                                                make_sweeper<Real, N>(blocks, Cover::kSlab, weights));
  if (weights.has_rectangles()) return std::make_unique<LineAnnealer<Real, N>>(blocks, weights);
  return std::make_unique<StarAnnealer<Real, N>>(blocks, weights);
}

template <class Real, int N>
void update(Links<Real> links, bool slab, Weights weights, List<const uint8_t> sweeps, Seeds seeds,
            Cuts cuts) {
  const Blocks blocks = blocks_of(links, cuts, seeds);
  Field<Real, N> field(blocks.block.links());
  const auto sweeper = make_sweeper<Real, N>(blocks, slab ? Cover::kSlab : Cover::kPeriodic, weights);
  const auto work = [&](size_t first, int count) {
    Random<Real> random(&seeds(first * blocks.count(), 0), count * blocks.count());
    field.load(replica(links, first), count, blocks);
    for (size_t n = 0; n < sweeps.size(); ++n) sweeper->sweep(field, sweeps(n), random);
    field.store(replica(links, first), count, blocks);
  };
  for_each_vector<Real>(links.shape(0), work, blocks.count());
}

template <class Real, int N>
void anneal(Links<Real> slabs, ConstLinks<Real> targets, Weights weights, List<const double> fractions,
            Table<const uint8_t> sweeps, Seeds seeds, Cuts cuts, List<double> log_weights) {
  const Blocks blocks = blocks_of(slabs, cuts, seeds);
  require_slice_for(targets, slabs);
  require(fractions.size() == sweeps.shape(0) + 1 && sweeps.size() > 0, "each step needs a row of sweeps");
  require(log_weights.size() == slabs.shape(0), "one weight is needed for each replica");
  const Path path{fractions.data(), sweeps.shape(0), sweeps.shape(1), sweeps.data()};
  Field<Real, N> slab(blocks.block.links()), target(blocks.block.slice_sites() * kAxes);
  const auto mover = make_mover<Real, N>(blocks, weights, path.samples);
  const auto work = [&](size_t first, int count) {
    Random<Real> random(&seeds(first * blocks.count(), 0), count * blocks.count());
    slab.load(replica(slabs, first), count, blocks);
    target.load(replica(targets, first), count, blocks);
    const auto logs = mover->run(slab, target, path, random);
    for (int n = 0; n < count; ++n) {
      const double* own = logs.lanes + n * blocks.count();
      log_weights(first + n) = std::accumulate(own, own + blocks.count(), 0.0);
    }
    slab.store(replica(slabs, first), count, blocks);
  };
  for_each_vector<Real>(slabs.shape(0), work, blocks.count());
}

template <class Real, int N>
void align_slices(Links<Real> slices, ConstLinks<Real> references, double alpha, int smearing,
                  List<const double> boosts) {
  const Geometry geometry = geometry_of(slices);
  require(geometry.slices == 1, "only single time slices can be aligned");
  require_slice_for(references, slices);
  Field<Real, N> slice(geometry.links()), reference(geometry.links());
  for_each_vector<Real>(slices.shape(0), [&](size_t first, int count) {
    slice.load(replica(slices, first), count);
    reference.load(replica(references, first), count);
    align(geometry, slice, reference, alpha, smearing, boosts.data(), boosts.size());
    slice.store(replica(slices, first), count);
  });
}

// Adds the pulls on the bottom and on the top to the two slices of `sums`, after each sweep.
template <class Real, int N>
void sum_pulls(Links<Real> slabs, Weights weights, List<const uint8_t> sweeps, Seeds seeds, Cuts cuts,
               Links<Real> sums) {
  const Blocks blocks = blocks_of(slabs, cuts, seeds);
  require(sums.shape(0) == slabs.shape(0) && sums.shape(1) == 2 &&
              geometry_of(sums).extents[1] == int(slabs.shape(2)),
          "two time slices of the same size are needed for each replica");
  const int slice = blocks.block.slice_sites() * kAxes;
  Field<Real, N> slab(blocks.block.links()), total(2 * slice);
  const auto sweeper = make_sweeper<Real, N>(blocks, Cover::kSlab, weights);
  const auto pulls = std::make_unique<Pulls<Real, N>>(blocks, weights);
  const auto add_to = [&](int first, const Field<Real, N>& found) {
    pulls->each_link([&](Place, int, int link) { add(total[first + link], Real(1), found[link]); });
  };
  const auto work = [&](size_t first, int count) {
    Random<Real> random(&seeds(first * blocks.count(), 0), count * blocks.count());
    slab.load(replica(slabs, first), count, blocks);
    total.load(replica(sums, first), count, blocks);
    for (size_t n = 0; n < sweeps.size(); ++n) {
      sweeper->sweep(slab, sweeps(n), random);
      add_to(0, pulls->template find<false>(slab, &slab[0]));
      add_to(slice, pulls->template find<true>(slab, &slab[slab.size() - slice]));
    }
    slab.store(replica(slabs, first), count, blocks);
    total.store(replica(sums, first), count, blocks);
  };
  for_each_vector<Real>(slabs.shape(0), work, blocks.count());
}

// Sums of Re tr(loop), as [replica, t, kind], over the loops that start on each time slice. A lane takes a
// slice with the next one, so that a single lattice fills a vector and is never copied whole.
template <class Real, int N>
void action_loops(ConstLinks<Real> links, bool rectangles, Array<double, kAny, kAny, kLoopKinds> sums) {
  const int T = links.shape(1), size = geometry_of(links).extents[1];
  require(sums.shape(0) == links.shape(0) && sums.shape(1) == size_t(T), "each time slice needs its sums");
  const Geometry pair(2, {size, size, size});
  const size_t slice = pair.slice_sites() * kAxes;
  Field<Real, N> field(pair.links());
  for_each_vector<Real>(links.shape(0) * T, [&](size_t first, int count) {
    for (int later = 0; later < 2; ++later) {
      field.load_each(later * slice, slice, [&](int lane) {
        const size_t number = first + std::min(lane, count - 1);
        return replica(links, number / T) + (number + later) % T * slice * N * N;
      });
    }
    LaneSum<Real> totals[kLoopKinds];
    for (int site = 0; site < pair.slice_sites(); ++site) {
      Vec<Real> traces[kLoopKinds] = {};
      add_site_loops<Real, N>(traces, pair, field, site, rectangles);
      for (int kind = 0; kind < kLoopKinds; ++kind) totals[kind].add(traces[kind]);
    }
    for (int n = 0; n < count * kLoopKinds; ++n)
      sums.data()[first * kLoopKinds + n] = totals[n % kLoopKinds].lanes[n / kLoopKinds];
  });
}

}  // namespace glueball
