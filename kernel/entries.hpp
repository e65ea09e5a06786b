// The entry points of the kernel, as Python sees them. Their types name neither the group nor the instruction
// set, so nanobind's slow templates are compiled once, in bindings.cpp, and not beside every hot loop.
// A new entry point needs a line here, one in group.hpp and one in bindings.cpp.
#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <stdexcept>

#include "geometry.hpp"

namespace glueball {

constexpr int kAny = -1;

// A view of a contiguous NumPy array that has these extents. It is valid during the call.
template <class Element, int... Extents>
class Array {
 public:
  Array(Element* data, const int64_t* shape, size_t size) : data_(data), shape_(shape), size_(size) {}

  Element* data() const { return data_; }
  size_t shape(int axis) const { return shape_[axis]; }
  size_t size() const { return size_; }

  template <class... Index>
  Element& operator()(Index... index) const {
    static_assert(sizeof...(Index) == sizeof...(Extents));
    size_t offset = 0, axis = 0;
    ((offset = offset * shape_[axis++] + index), ...);
    return data_[offset];
  }

 private:
  Element* data_;
  const int64_t* shape_;
  size_t size_;
};

// Indexed [replica, t, x, y, z, axis, row, column]. The size of the matrices picks the group.
template <class Element>
using LinksOf = Array<Element, kAny, kAny, kAny, kAny, kAny, kAxes, kAny, kAny>;
template <class Real>
using Links = LinksOf<std::complex<Real>>;
template <class Real>
using ConstLinks = LinksOf<const std::complex<Real>>;

template <class Element>
using List = Array<Element, kAny>;
template <class Element>
using Table = Array<Element, kAny, kAny>;

using Seeds = Array<const uint32_t, kAny, 4>;
using Cuts = std::array<int, 3>;
using Instructions = Array<const int32_t, kAny, 2>;
using Waves = Table<const std::complex<double>>;
using LoopSums = Array<std::complex<double>, kAny, kAny, kAny>;
using FlowSums = Array<double, kAny, kAny, 3>;

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

// Periodic lattices that stay in the lanes of one vector between updates: the way in and out costs two
// sweeps.
template <class Real>
class Resident {
 public:
  virtual ~Resident() = default;
  virtual void sweep(uint8_t flags, Seeds seeds) = 0;
  virtual void store(Links<Real> links) const = 0;
};

// For one group and precision. Each is described at its definition, in a file entry_*.hpp.
template <class Real>
struct Entries {
  void (*update)(Links<Real>, bool, Weights, List<const uint8_t>, Seeds, Cuts);
  void (*anneal)(Links<Real>, ConstLinks<Real>, Weights, List<const double>, Table<const uint8_t>, Seeds,
                 Cuts, List<double>);
  void (*align)(Links<Real>, ConstLinks<Real>, double, int, List<const double>);
  void (*action_loops)(ConstLinks<Real>, bool, Array<double, kAny, kAny, 4>);
  void (*loop_sums)(ConstLinks<Real>, int, double, List<const int32_t>, Instructions, Instructions,
                    Instructions, Waves, LoopSums);
  void (*block_slices)(ConstLinks<Real>, int, List<const double>, Links<Real>);
  void (*sum_pulls)(Links<Real>, Weights, List<const uint8_t>, Seeds, Cuts, Links<Real>);
  Resident<Real>* (*resident)(Links<Real>, Weights, Seeds, Cuts);
  void (*smear_slices)(Links<Real>, double, int);  // In double precision only.
  // In single precision only, which serves every run: its rounding is far below the error of the steps.
  void (*flow)(Links<Real>, double, List<const double>, List<const uint32_t>, Cuts, FlowSums);
};

// Each group has a source file of its own, so that they compile side by side.
template <class Real, int N>
Entries<Real> entries();

}  // namespace glueball
