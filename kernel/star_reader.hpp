// Reads the links round a star, from the lanes of other blocks where need be.
#pragma once

#include "algebra/unitary.hpp"
#include "field.hpp"
#include "star.hpp"

namespace glueball {

template <class Real, int N>
class StarReader {
  using Link = Matrix<Real, N>;

 public:
  __attribute__((noinline)) explicit StarReader(const Blocks& blocks) {
    GLUEBALL_KEEP_LOOP
    for (int offset = -Blocks::kFurthestOffset; offset <= Blocks::kFurthestOffset; ++offset) {
      shuffles_[offset + Blocks::kFurthestOffset].take_from(
          [&](int lane) { return blocks.lane_at(lane, offset); });
    }
  }

  // The matrix `stored` of the blocks that lie `offset` away. That may need the `scratch` matrix.
  GLUEBALL_INLINE const Link& seen(const Link& stored, int offset, Link& scratch) const {
    if (offset == 0) return stored;
    shift(scratch, stored, offset);
    return scratch;
  }

  // The same for a matrix that is to change. `put_back` must follow.
  GLUEBALL_INLINE Link& borrow(Link& stored, int offset, Link& scratch) const {
    return const_cast<Link&>(seen(stored, offset, scratch));
  }
  GLUEBALL_INLINE void put_back(Link& stored, int offset, const Link& borrowed) const {
    if (offset != 0) shift(stored, borrowed, -offset);
  }

  // The two links from the tip of arm i to the tip of arm j, round the far corner of their plaquette.
  // If both are known to lie in SU(N), say so: in SU(3) that is faster.
  template <bool Unitary = false>
  GLUEBALL_INLINE void corner(Link& out, const Field<Real, N>& field, const StarLinks& star, int i, int j) {
    const auto& first = rim(field, star.rim[i][j], scratch_[0]);
    const auto& second = rim(field, star.rim[j][i], scratch_[1]);
    if (is_backwards(j)) {
      is_backwards(i) ? join<Unitary, kDagger, kPlain>(out, first, second)
                      : join<Unitary, kDagger, kDagger>(out, first, second);
    } else {
      is_backwards(i) ? join<Unitary, kPlain, kPlain>(out, first, second)
                      : join<Unitary, kPlain, kDagger>(out, first, second);
    }
  }

 private:
  // A quaternion is returned by value, to be shuffled in the registers.
  GLUEBALL_INLINE decltype(auto) rim(const Field<Real, N>& field, Address address, Link& scratch) const {
    if constexpr (N == 2) {
      Link link = field[address.link];
      if (address.offset != 0) {
        const Shuffle<Real> shuffle = shuffles_[address.offset + Blocks::kFurthestOffset];
        for (auto& z : link.entry[0]) z = {shuffle(z.re), shuffle(z.im)};
      }
      return link;
    } else {
      return seen(field[address.link], address.offset, scratch);
    }
  }

  template <bool Unitary, bool DaggerA, bool DaggerB>
  static GLUEBALL_INLINE void join(Link& out, const Link& a, const Link& b) {
    if constexpr (Unitary && N == 3) {
      unitary_product<DaggerA, DaggerB>(out, a, b);
    } else {
      product<DaggerA, DaggerB>(out, a, b);
    }
  }

  __attribute__((noinline)) void shift(Link& __restrict out, const Link& link, int offset) const {
    const Shuffle<Real> shuffle = shuffles_[offset + Blocks::kFurthestOffset];
    GLUEBALL_UNROLL
    for (int i = 0; i < Link::kReals; ++i) out.reals()[i] = shuffle(link.reals()[i]);
  }

  Shuffle<Real> shuffles_[2 * Blocks::kFurthestOffset + 1];
  Link scratch_[2];
};

}  // namespace glueball
