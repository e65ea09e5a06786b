// The entry points that update, anneal and align gauge fields.
#pragma once

#include "align.hpp"
#include "anneal.hpp"
#include "arrays.hpp"

namespace glueball {

template <class Real>
void require_slice_for(const ConstLinks<Real>& slice, const Links<Real>& links) {
  require(slice.shape(0) == links.shape(0) && slice.shape(1) == 1 &&
              geometry_of(slice).size == int(links.shape(2)),
          "one time slice of the same size is needed for each replica");
}

template <class Real>
void update(Links<Real> links, bool slab, double beta, List<const uint8_t> sweeps, Seeds seeds) {
  const Geometry geometry = geometry_of(links);
  require(geometry.slices >= 2, "at least two time slices are needed");
  require(seeds.shape(0) == links.shape(0), "one seed is needed for each replica");
  Field<Real, kColours> field(geometry.links());
  const auto sweeper = std::make_unique<Sweeper<Real, kColours>>(geometry, slab, beta);
  for_each_vector<Real>(links.shape(0), [&](size_t first, int count) {
    Random<Real> random(&seeds(first, 0), count);
    field.load(replica(links, first), count);
    for (size_t n = 0; n < sweeps.size(); ++n) sweeper->sweep(field, sweeps(n), random);
    field.store(replica(links, first), count);
  });
}

template <class Real>
void anneal(Links<Real> slabs, ConstLinks<Real> targets, double beta, List<const double> fractions,
            Array<const uint8_t, nb::ndim<2>> sweeps, Seeds seeds, List<double> log_weights) {
  const Geometry geometry = geometry_of(slabs);
  require(geometry.slices >= 2, "at least two time slices are needed");
  require_slice_for<Real>(targets, slabs);
  require(fractions.size() == sweeps.shape(0) + 1 && sweeps.size() > 0, "each step needs a row of sweeps");
  require(seeds.shape(0) == slabs.shape(0) && log_weights.size() == slabs.shape(0),
          "one seed and one weight are needed for each replica");
  const Path path{fractions.data(), sweeps.shape(0), sweeps.shape(1), sweeps.data()};
  Field<Real, kColours> slab(geometry.links()), target(geometry.slice_sites() * kAxes);
  const auto annealer = std::make_unique<Annealer<Real, kColours>>(geometry, beta);
  for_each_vector<Real>(slabs.shape(0), [&](size_t first, int count) {
    Random<Real> random(&seeds(first, 0), count);
    slab.load(replica(slabs, first), count);
    target.load(replica(targets, first), count);
    std::copy_n(annealer->run(slab, target, path, random).lanes, count, &log_weights(first));
    slab.store(replica(slabs, first), count);
  });
}

template <class Real>
void align_slices(Links<Real> slices, ConstLinks<Real> references, List<const double> boosts) {
  const Geometry geometry = geometry_of(slices);
  require(geometry.slices == 1, "only single time slices can be aligned");
  require_slice_for<Real>(references, slices);
  Field<Real, kColours> slice(geometry.links()), reference(geometry.links());
  for_each_vector<Real>(slices.shape(0), [&](size_t first, int count) {
    slice.load(replica(slices, first), count);
    reference.load(replica(references, first), count);
    align(geometry, slice, reference, boosts.data(), boosts.size());
    slice.store(replica(slices, first), count);
  });
}

template <class Real>
void plaquette(ConstLinks<Real> links, List<double> means) {
  const Geometry geometry = geometry_of(links);
  require(means.size() == links.shape(0), "one mean is needed for each replica");
  Field<Real, kColours> field(geometry.links());
  for_each_vector<Real>(links.shape(0), [&](size_t first, int count) {
    field.load(replica(links, first), count);
    std::copy_n(mean_plaquette(geometry, field).lanes, count, &means(first));
  });
}

// Arrays that are written to must not be converted: the result would go to a temporary copy.
template <class Real>
void bind_updates(nb::module_& module) {
  using nb::arg;
  module.def("update", update<Real>, arg("links").noconvert(), arg("slab"), arg("beta"), arg("sweeps"),
             arg("seeds"));
  module.def("anneal", anneal<Real>, arg("slabs").noconvert(), arg("targets"), arg("beta"), arg("fractions"),
             arg("sweeps"), arg("seeds"), arg("log_weights").noconvert());
  module.def("align", align_slices<Real>, arg("slices").noconvert(), arg("references"), arg("boosts"));
  module.def("plaquette", plaquette<Real>, arg("links").noconvert(), arg("means").noconvert());
}

}  // namespace glueball
