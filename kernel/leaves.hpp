// The 24 plaquettes that start and end at one site. Their sums are the flow's force and the clover.
#pragma once

#include "algebra/hermitian.hpp"
#include "route.hpp"
#include "star_reader.hpp"

namespace glueball {

template <class Object>
GLUEBALL_INLINE void prefetch(const Object& object) {
  GLUEBALL_UNROLL
  for (size_t offset = 0; offset < sizeof(Object); offset += 64) {
    __builtin_prefetch(reinterpret_cast<const char*>(&object) + offset, 0, 2);
  }
}

template <class Real, int N>
class Leaves {
  using V = Vec<Real>;
  using Link = Matrix<Real, N>;

 public:
  explicit Leaves(const Blocks& blocks) : reader(blocks) {}

  StarReader<Real, N> reader;

  // (P - P^dagger) / i, for the plaquette P that leaves by arm i and returns by arm j, of a later axis.
  const Hermitian<Real, N>& operator()(int i, int j) const { return leaves_[i][j]; }

  __attribute__((noinline)) void find(const Field<Real, N>& field, const Stop& stop) {
    const StarLinks& star = *stop.star;
    prefetch_ = stop.prefetches.data();
    prefetch_end_ = prefetch_ + stop.prefetches.size();
    for (int i = 0; i < kDirections; ++i) {
      arms_[i] = &reader.seen(field[star.arm[i].link], star.arm[i].offset, shifted_arms_[axis_of(i)]);
    }
    GLUEBALL_KEEP_LOOP
    for (int i = forwards(0); i < kDirections; i += 2) {
      GLUEBALL_KEEP_LOOP
      for (int j = i + 2; j < kDirections; j += 2) {
        find_one<false, false>(field, star, i, j);
        find_one<false, true>(field, star, i, j + 1);
        find_one<true, false>(field, star, i + 1, j);
        find_one<true, true>(field, star, i + 1, j + 1);
      }
    }
  }

 private:
  struct Row {
    Complex<V> entry[N];

    template <bool Dagger>
    GLUEBALL_INLINE Row times(const Link& m) const {
      Row out;
      each_entry<N>([&](int k, int j) GLUEBALL_INLINE_LAMBDA {
        const auto factor = m.template at<Dagger>(k, j);
        k ? multiply_add(out.entry[j], entry[k], factor) : void(out.entry[j] = entry[k] * factor);
      });
      keep_order();
      return out;
    }
  };

  // A row goes all the way round in the registers. In SU(3), the last row is the cofactors of the others.
  template <bool BackwardsI, bool BackwardsJ>
  GLUEBALL_INLINE void find_one(const Field<Real, N>& field, const StarLinks& star, int i, int j) {
    const Link& second = reader.seen(field[star.rim[i][j].link], star.rim[i][j].offset, shifted_rim_[0]);
    const Link& third = reader.seen(field[star.rim[j][i].link], star.rim[j][i].offset, shifted_rim_[1]);
    const Link &first = *arms_[i], &fourth = *arms_[j];
    if (prefetch_ != prefetch_end_) prefetch(field[*prefetch_++]);
    Link plaquette;
    GLUEBALL_KEEP_LOOP
    for (int r = 0; r < (N == 3 ? 2 : Link::kRows); ++r) {
      Row row;
      GLUEBALL_UNROLL
      for (int k = 0; k < N; ++k) row.entry[k] = first.template at<BackwardsI>(r, k);
      row = row.template times<BackwardsJ>(second).template times<!BackwardsI>(third);
      row = row.template times<!BackwardsJ>(fourth);
      GLUEBALL_UNROLL
      for (int k = 0; k < N; ++k) plaquette.entry[r][k] = row.entry[k];
    }
    if constexpr (N == 3) {
      const auto& p = plaquette.entry;
      GLUEBALL_UNROLL
      for (int k = 0; k < N; ++k) {
        auto cofactor = p[0][(k + 1) % N] * p[1][(k + 2) % N];
        multiply_add(cofactor, {-p[0][(k + 2) % N].re, -p[0][(k + 2) % N].im}, p[1][(k + 1) % N]);
        plaquette.entry[2][k] = conj(cofactor);
      }
    }
    twice_imaginary_part(leaves_[i][j], plaquette);
  }

  const int *prefetch_, *prefetch_end_;
  const Link* arms_[kDirections];
  Link shifted_arms_[kAxes], shifted_rim_[2];  // Only a backward arm can lie in another block.
  Hermitian<Real, N> leaves_[kDirections - 2][kDirections];
};

}  // namespace glueball
