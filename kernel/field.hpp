// Matrices of one vector of replicas, and their way from and to NumPy's one-replica-after-another layout.
#pragma once

#include <sys/mman.h>

#include <algorithm>
#include <complex>
#include <cstdlib>
#include <memory>
#include <new>

#include "algebra/matrix.hpp"
#include "blocks.hpp"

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
  void load(const std::complex<Real>* replicas, int count) { read(replicas, count, nullptr); }
  void store(std::complex<Real>* replicas, int count) const { write(replicas, count, nullptr); }

  // The same for replicas that are cut into blocks.
  void load(const std::complex<Real>* replicas, int count, const Blocks& blocks) {
    read(replicas, count, &blocks);
  }
  void store(std::complex<Real>* replicas, int count, const Blocks& blocks) const {
    write(replicas, count, &blocks);
  }

  // Only `size` links from `first` on. Each lane's begin at `start_of(lane)`.
  template <class Start>
  void load_each(size_t first, size_t size, Start start_of) {
    const Real* starts[kLanes<Real>];
    for (int lane = 0; lane < kLanes<Real>; ++lane)
      starts[lane] = reinterpret_cast<const Real*>(start_of(lane));
    for (size_t index = 0; index < size; ++index) {
      GLUEBALL_KEEP_LOOP
      for (int lane = 0; lane < kLanes<Real>; ++lane)
        put(first + index, lane, starts[lane] + index * kArrayReals);
    }
  }

 private:
  GLUEBALL_INLINE void put(size_t index, int lane, const Real* link) {
    Real* lanes = reinterpret_cast<Real*>(&(*this)[index]);
    GLUEBALL_UNROLL
    for (int i = 0; i < Link::kReals; ++i) lanes[i * kLanes<Real> + lane] = link[i];
  }

  // Of a link in NumPy, which holds both rows for N = 2 as well.
  static constexpr int kArrayReals = 2 * N * N;

  // In NumPy's array, the link `index` of a lane is number lane_starts[lane] + from_start(index).
  struct Layout {
    const Blocks* blocks;
    int lanes_each;
    size_t lane_starts[kLanes<Real>];

    Layout(size_t size, int count, const Blocks* blocks)
        : blocks(blocks), lanes_each(blocks ? blocks->count() : 1) {
      GLUEBALL_KEEP_LOOP
      for (int lane = 0; lane < kLanes<Real>; ++lane) {
        const size_t replica = std::min(lane / lanes_each, count - 1);
        lane_starts[lane] = replica * size * lanes_each + (blocks ? blocks->corner(lane) * kAxes : 0);
      }
    }

    size_t from_start(size_t index) const {
      return blocks ? blocks->site_from_corner(index / kAxes) * kAxes + index % kAxes : index;
    }
  };

  __attribute__((noinline)) void read(const std::complex<Real>* replicas, int count, const Blocks* blocks) {
    const Layout layout(size_, count, blocks);
    for (size_t index = 0; index < size_; ++index) {
      const Real* source = reinterpret_cast<const Real*>(replicas) + layout.from_start(index) * kArrayReals;
      GLUEBALL_KEEP_LOOP
      for (int lane = 0; lane < kLanes<Real>; ++lane)
        put(index, lane, source + layout.lane_starts[lane] * kArrayReals);
    }
  }

  __attribute__((noinline)) void write(std::complex<Real>* replicas, int count, const Blocks* blocks) const {
    const Layout layout(size_, count, blocks);
    for (size_t index = 0; index < size_; ++index) {
      Real* target = reinterpret_cast<Real*>(replicas) + layout.from_start(index) * kArrayReals;
      const Real* lanes = reinterpret_cast<const Real*>(&(*this)[index]);
      GLUEBALL_KEEP_LOOP
      for (int lane = 0; lane < count * layout.lanes_each; ++lane) {
        Real* link = target + layout.lane_starts[lane] * kArrayReals;
        GLUEBALL_UNROLL
        for (int i = 0; i < Link::kReals; ++i) link[i] = lanes[i * kLanes<Real> + lane];
        if constexpr (N == 2) link[4] = -link[2], link[5] = link[3], link[6] = link[0], link[7] = -link[1];
      }
    }
  }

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
