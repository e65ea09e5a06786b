// Matrices of one vector of replicas, and their way from and to NumPy's one-replica-after-another layout.
#pragma once

#include <sys/mman.h>

#include <algorithm>
#include <complex>
#include <cstdlib>
#include <memory>
#include <new>

#include "matrix.hpp"

namespace glueball {

template <class Real, int N>
class Field {
 public:
  using Link = Matrix<Real, N>;

  explicit Field(size_t size) : size_(size), links_(allocate(size * sizeof(Link))) {}

  size_t size() const { return size_; }
  Link& operator[](size_t index) { return links_.get()[index]; }
  const Link& operator[](size_t index) const { return links_.get()[index]; }

  // Spare lanes repeat the last of the `count` replicas, so that they hold valid numbers.
  void load(const std::complex<Real>* replicas, int count) {
    const Real* source = reinterpret_cast<const Real*>(replicas);
    for (size_t index = 0; index < size_; ++index) {
      Real* lanes = reinterpret_cast<Real*>(&(*this)[index]);
      for (int lane = 0; lane < kLanes<Real>; ++lane) {
        const Real* link = source + (std::min(lane, count - 1) * size_ + index) * Link::kReals;
        for (int i = 0; i < Link::kReals; ++i) lanes[i * kLanes<Real> + lane] = link[i];
      }
    }
  }

  void store(std::complex<Real>* replicas, int count) const {
    Real* target = reinterpret_cast<Real*>(replicas);
    for (size_t index = 0; index < size_; ++index) {
      const Real* lanes = reinterpret_cast<const Real*>(&(*this)[index]);
      for (int lane = 0; lane < count; ++lane) {
        Real* link = target + (lane * size_ + index) * Link::kReals;
        for (int i = 0; i < Link::kReals; ++i) link[i] = lanes[i * kLanes<Real> + lane];
      }
    }
  }

 private:
  struct Free {
    void operator()(Link* links) const { std::free(links); }
  };

  // Huge pages save misses in the address cache, and keep a field from colliding with itself in level 2.
  static Link* allocate(size_t bytes) {
    constexpr size_t huge_page = size_t{1} << 21;
    const size_t alignment = bytes > huge_page / 8 ? huge_page : 64;
    const size_t padded = (bytes / alignment + 1) * alignment;
    void* memory = nullptr;
    if (posix_memalign(&memory, alignment, padded) != 0) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    if (alignment == huge_page) madvise(memory, padded, MADV_HUGEPAGE);
#endif
    return static_cast<Link*>(memory);
  }

  size_t size_;
  std::unique_ptr<Link, Free> links_;
};

}  // namespace glueball
