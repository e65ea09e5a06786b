// The NumPy arrays that cross into the kernel, and the checks that keep a wrong shape from reading memory.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <climits>
#include <complex>
#include <stdexcept>

#include "geometry.hpp"
#include "random.hpp"

namespace glueball {

namespace nb = nanobind;

constexpr int kColours = 3;

template <class Element, class... Shape>
using Array = nb::ndarray<Element, Shape..., nb::c_contig, nb::device::cpu>;

// Indexed [replica, t, x, y, z, axis, row, column].
template <class Element>
using LinksOf = Array<Element, nb::shape<-1, -1, -1, -1, -1, kAxes, kColours, kColours>>;
template <class Real>
using Links = LinksOf<std::complex<Real>>;
template <class Real>
using ConstLinks = LinksOf<const std::complex<Real>>;

template <class Element>
using List = Array<Element, nb::ndim<1>>;
using Seeds = Array<const uint32_t, nb::shape<-1, kSeedWords>>;

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

template <class AnyLinks>
Geometry geometry_of(const AnyLinks& links) {
  const size_t slices = links.shape(1), size = links.shape(2);
  require(slices >= 1 && size >= 2 && links.shape(3) == size && links.shape(4) == size,
          "time slices must be cubes of at least 2 sites a side");
  require(slices * size * size * size <= INT_MAX / kAxes, "the lattice is too large");
  return Geometry(slices, size);
}

template <class AnyLinks>
auto* replica(const AnyLinks& links, size_t index) {
  return links.data() + index * (links.size() / links.shape(0));
}

// Calls work(first, count) for one vector of replicas after another.
template <class Real, class Work>
void for_each_vector(size_t replicas, Work work) {
  nb::gil_scoped_release unlocked;
  for (size_t first = 0; first < replicas; first += kLanes<Real>) {
    work(first, int(std::min<size_t>(kLanes<Real>, replicas - first)));
  }
}

}  // namespace glueball
